#include "snapshot/open/dragonfly_shards.hpp"

#include <filesystem>
#include <set>

#include "base/numbers.hpp"
#include "io/compression.hpp"
#include "snapshot/decode/decoder.hpp"
#include "snapshot/open/wrapping.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view summary_mark = "-summary.dfs";

std::string shard_path(std::string summary, std::uint64_t shard) {
  return summary.replace(summary.rfind(summary_mark), summary_mark.size(), fmt::format("-{:04}.dfs", shard));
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
std::vector<std::string> shards_of(const std::string& path) {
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
  std::vector<std::string> shards;
  for (bool exists = true; exists && shards.size() != count;) {
    const std::string shard = shard_path(path, shards.size());
    exists = std::filesystem::exists(shard, ignored);
    if (exists || count || shards.empty()) shards.push_back(shard);
  }
  return shards;
}

std::vector<std::string> without_summarised_shards(std::vector<std::string> paths) {
  std::set<std::string> summarised;
  for (const std::string& path : paths) {
    for (std::string& shard : shards_of(path)) summarised.insert(std::move(shard));
  }
  std::erase_if(paths, [&](const std::string& path) { return summarised.contains(path); });
  return paths;
}

}  // namespace rdbkit
