#include "lib/snapshot/open/file_names.hpp"

#include <filesystem>

#include "lib/base/numbers.hpp"
#include "lib/io/compression.hpp"

namespace rdbkit {

std::string uncompressed_name(std::string_view path) {
  return std::string(without_input_compression_suffixes(path.substr(path.rfind('/') + 1)));
}

std::string folder_that_holds(const std::string& path) {
  const std::filesystem::path file = path;
  return file.has_parent_path() ? file.parent_path().string() : ".";
}

std::optional<AofPartName> AofPartName::parse(std::string_view path) {
  const std::string whole = uncompressed_name(path);
  std::string_view name = whole;
  if (name.starts_with("._")) return std::nullopt;  // macOS keeps the attributes of a file under such a name.
  const bool is_base = name.ends_with(".base.rdb") || name.ends_with(".base.aof");
  if (!is_base && !name.ends_with(".incr.aof")) return std::nullopt;
  name.remove_suffix(std::string_view(".base.rdb").size());
  const std::size_t dot = name.rfind('.');
  if (dot == std::string_view::npos) return std::nullopt;
  const std::optional<std::uint64_t> sequence = parse_integer<std::uint64_t>(name.substr(dot + 1));
  if (!sequence) return std::nullopt;
  return AofPartName{std::string(name.substr(0, dot)), *sequence, is_base};
}

bool is_aof_part_name(std::string_view path) { return AofPartName::parse(path).has_value(); }

bool is_manifest_name(std::string_view path) {
  const std::string name = uncompressed_name(path);
  return name.ends_with(".manifest") && !name.starts_with("temp-") && !name.starts_with("._");
}

// temp-PID.rdb, temp-TIME.PID.rdb, temp-rewriteaof-PID.aof, temp-rewriteaof-bg-PID.aof, temp-STEM.incr
bool is_unfinished_name(std::string_view path) {
  constexpr std::string_view prefix = "temp-";
  const std::string name = uncompressed_name(path);
  if (!name.starts_with(prefix)) return false;
  const std::string_view rest = std::string_view(name).substr(prefix.size());
  if (rest.starts_with("rewriteaof-") || rest.ends_with(".incr")) return true;
  const std::size_t end_of_numbers = rest.find_first_not_of("0123456789.");
  return end_of_numbers != std::string_view::npos && rest.substr(end_of_numbers) == "rdb";
}

}  // namespace rdbkit
