#include "tools/jobs/output_names.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/client/url.hpp"
#include "lib/io/output_file.hpp"

namespace rdbkit {

namespace {

// Those of dump.rdb-2026.bak are rdb-2026 and bak. They are in lower case, and the last comes first.
std::vector<std::string> extensions_of(const std::string& path) {
  const std::string name = lower_case(std::filesystem::path(without_compression_suffix(path)).filename().string());
  const std::vector<std::string_view> parts = split(name, '.');
  return {parts.rbegin(), parts.rend() - 1};
}

bool is_packaging(std::string_view extension) {
  constexpr auto packagings =
      std::to_array<std::string_view>({"gz", "gzip", "zst", "zstd", "lz4", "xz", "bz2", "zip", "7z", "tar", "tgz"});
  return std::ranges::count(packagings, extension) > 0;
}

bool marks_a_copy(std::string_view extension) {
  constexpr auto marks = std::to_array<std::string_view>(
      {"bak", "backup", "copy", "old", "new", "orig", "prev", "save", "saved", "latest", "tmp", "temp", "part"});
  return extension.find_first_of("0123456789") != std::string_view::npos ||
         std::ranges::count(marks, extension) > 0;
}

}  // namespace

std::optional<OutputFormat> format_of_name(const std::string& path) {
  for (const std::string& extension : extensions_of(path)) {
    // As in dump.rdb-20261231 and dump.rdb~.
    const std::string word = extension.substr(0, extension.find_first_of("-_~"));
    if (const std::optional<OutputFormat> format = parse_format(word)) return format;
    if (!marks_a_copy(extension)) break;
  }
  return std::nullopt;
}

bool is_stream(const std::string& path) {
  std::error_code ignored;

  return path == "-" || descriptor_named(path) || std::filesystem::is_other(path, ignored);
}

void check_output_name(const std::string& path) {
  if (path.empty()) fail(ErrorCode::bad_argument, "the name is empty");
  if (is_url(path)) fail(ErrorCode::bad_argument, "this is a URL; `rdbkit restore FILE URL` writes to a server");
  for (const std::string& extension : extensions_of(path)) {
    if (is_packaging(extension) && !is_stream(path))
      fail(ErrorCode::bad_argument, "{} would be no .{} file; to compress the output, end its name in .zst or .gz",
           in_quotes(path), extension);
    if (!marks_a_copy(extension)) break;
  }
}

}  // namespace rdbkit
