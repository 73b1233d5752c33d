#include "snapshot/open/dragonfly_shards.hpp"

#include <filesystem>
#include <map>
#include <set>

#include "base/fail.hpp"
#include "base/numbers.hpp"
#include "io/compression.hpp"
#include "snapshot/decode/decoder.hpp"
#include "snapshot/open/dragonfly_unpacker.hpp"
#include "snapshot/open/wrapping.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view summary_mark = "-summary.dfs";

std::string shard_path(std::string summary, std::uint64_t shard) {
  return summary.replace(summary.rfind(summary_mark), summary_mark.size(), fmt::format("-{:04}.dfs", shard));
}

// Empty if the file is from before Dragonfly had them, and nothing if it cannot be read that far.
std::optional<std::string> snapshot_id_of(const std::string& path) {
  try {
    InputFile file(path);
    unwrap_compression(file);
    if (parse_header(file.opening()) != dialect_format) return std::nullopt;
    Decoder decoder(Input(unpack_dragonfly(file.read(), "any-0000.dfs", {})), path);
    decoder.next();
    for (const Record* aux = decoder.next(); aux->kind == RecordKind::aux; aux = decoder.next()) {
      if (aux->name == "snapshot-id") return std::string(aux->text);
    }
    return "";
  } catch (const Error&) {
    return std::nullopt;  // Whoever reads the file will report that.
  }
}

}  // namespace

bool is_shard_name(std::string_view path) {
  path = without_compression_suffix(path);
  return path.ends_with(".dfs") && path.size() >= 9 && path[path.size() - 9] == '-' &&
         parse_integer<unsigned>(path.substr(path.size() - 8, 4));
}

bool is_shard_count(const Record& record) { return record.kind == RecordKind::aux && record.name == "shard-count"; }

bool is_summary_name(std::string_view path) { return without_compression_suffix(path).ends_with(summary_mark); }

// A summary that does not count its shards has those that are there.
std::vector<Shard> shards_of(const std::string& path) {
  std::error_code ignored;
  if (!is_summary_name(path) || !std::filesystem::is_regular_file(path, ignored)) return {};
  std::optional<std::uint64_t> count;
  try {
    InputFile summary(path);
    unwrap_compression(summary);
    Decoder decoder(summary.read(), path);
    while (const Record* record = decoder.next()) {
      if (is_shard_count(*record)) count = parse_integer<std::uint64_t>(record->text);
    }
  } catch (const Error&) {
    // Whoever reads the summary will report that.
  }
  std::vector<Shard> shards;
  for (bool exists = true; exists && shards.size() != count;) {
    const std::string shard = shard_path(path, shards.size());
    struct stat status {};
    exists = ::stat(shard.c_str(), &status) == 0;
    if (exists || count || shards.empty()) shards.push_back({shard, exists ? std::optional(status) : std::nullopt});
  }
  return shards;
}

std::vector<std::string> without_summarised_shards(std::vector<std::string> paths) {
  std::set<std::string> summarised;
  for (const std::string& path : paths) {
    for (const Shard& shard : shards_of(path)) summarised.insert(shard.path);
  }
  std::erase_if(paths, [&](const std::string& path) { return summarised.contains(path); });
  return paths;
}

void check_one_save(const std::vector<std::string>& paths) {
  std::optional<std::string> first_id;
  std::string first_path;
  for (const std::string& path : paths) {
    const std::optional<std::string> id = snapshot_id_of(path);
    if (!first_id) {
      first_id = id;
      first_path = path;
    } else if (id && id != first_id) {
      fail_in({.file = path}, ErrorCode::bad_aux,
              "its snapshot-id differs from that of {}, so they are of two different saves, and Dragonfly would "
              "refuse them; "
              "put the files of one save together, or give each shard by itself",
              first_path);
    }
  }
}

std::vector<std::string> files_of_one_data_set(std::vector<std::string> paths) {
  paths = without_summarised_shards(std::move(paths));
  std::map<std::string, std::vector<std::string>> shards_by_name;
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (is_shard_name(path) && std::filesystem::is_regular_file(path, ignored))
      shards_by_name[path.substr(0, path.rfind('-'))].push_back(path);
  }
  for (const auto& [name, shards] : shards_by_name) check_one_save(shards);
  return paths;
}

}  // namespace rdbkit
