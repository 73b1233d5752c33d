#include "jobs/output_names.hpp"

#include "base/display.hpp"
#include "base/fail.hpp"
#include "io/compression.hpp"
#include "live/client/url.hpp"

namespace rdbkit {

std::optional<OutputFormat> parse_format(const std::string& name) {
  if (name == "json") return OutputFormat::json;
  if (name == "jsonl") return OutputFormat::jsonl;
  if (name == "csv") return OutputFormat::csv;
  if (name == "resp") return OutputFormat::resp;
  if (name == "payload") return OutputFormat::payload;
  if (name == "sqlite" || name == "sqlite3") return OutputFormat::sqlite;
  if (name == "aof") return OutputFormat::aof;
  return name == "rdb" ? std::optional(OutputFormat::rdb) : std::nullopt;
}

std::optional<OutputFormat> format_of_name(const std::string& path) {
  const std::string extension =
      lower_case(std::filesystem::path(without_compression_suffix(path)).extension().string());
  return extension.empty() ? std::nullopt : parse_format(extension.substr(1));
}

void check_output_name(const std::string& path) {
  if (path.empty()) fail(ErrorCode::bad_argument, "the name is empty");
  if (is_url(path)) fail(ErrorCode::bad_argument, "this is a URL; `rdbkit restore FILE URL` writes to a server");
}

}  // namespace rdbkit
