#include "lib/snapshot/open/dragonfly_shards.hpp"

#include <map>
#include <set>

#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/io/compression.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/open/dragonfly_unpacker.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view summary_mark = "-summary.dfs";

std::string shard_path(std::string summary, std::uint64_t shard) {
  return summary.replace(summary.rfind(summary_mark), summary_mark.size(), fmt::format("-{:04}.dfs", shard));
}

// Empty if the file is from before Dragonfly had them, and nothing if it cannot be read that far.
std::optional<std::string> snapshot_id_of(const InputTree& tree, const std::string& path) {
  try {
    const UnwrappedFile unwrapped = tree.open(path);
    InputFile& file = *unwrapped.file;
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
  path = without_input_compression_suffixes(path);
  return path.ends_with(".dfs") && path.size() >= 9 && path[path.size() - 9] == '-' &&
         parse_integer<unsigned>(path.substr(path.size() - 8, 4));
}

std::string summary_of_shard(std::string path) {
  constexpr std::string_view shard_mark = "-0000.dfs";
  return path.replace(without_input_compression_suffixes(path).size() - shard_mark.size(), shard_mark.size(),
                      summary_mark);
}

bool is_shard_count(const Record& record) { return record.kind == RecordKind::aux && record.name == "shard-count"; }

bool is_summary_name(std::string_view path) {
  return without_input_compression_suffixes(path).ends_with(summary_mark);
}

// A summary that does not count its shards has those that are there.
std::vector<Shard> shards_of(const InputTree& tree, const std::string& path) {
  if (!is_summary_name(path) || !tree.is_file(path)) return {};
  std::optional<std::uint64_t> count;
  try {
    const UnwrappedFile summary = tree.open(path);
    Decoder decoder(summary.file->read(), path);
    while (const Record* record = decoder.next()) {
      if (is_shard_count(*record)) count = parse_integer<std::uint64_t>(record->text);
    }
  } catch (const Error&) {
    // Whoever reads the summary will report that.
  }
  std::vector<Shard> shards;
  for (bool exists = true; exists && shards.size() != count;) {
    const std::string shard = shard_path(path, shards.size());
    const std::optional<struct stat> status = tree.status(shard);
    exists = status.has_value();
    if (exists || count || shards.empty()) shards.push_back({shard, status, &tree});
  }
  return shards;
}

std::vector<std::string> without_summarised_shards(InputTree& tree, std::vector<std::string> paths) {
  std::set<std::string> summarised;
  for (const std::string& path : paths) {
    if (is_summary_name(path)) tree.enter(path);
    for (const Shard& shard : shards_of(tree, path)) summarised.insert(shard.path);
  }
  std::erase_if(paths, [&](const std::string& path) { return summarised.contains(path); });
  return paths;
}

void check_one_save(const InputTree& tree, const std::vector<std::string>& paths) {
  std::optional<std::string> first_id;
  std::string first_path;
  for (const std::string& path : paths) {
    const std::optional<std::string> id = snapshot_id_of(tree, path);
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

std::vector<std::string> files_of_one_data_set(InputTree& tree, std::vector<std::string> paths) {
  paths = without_summarised_shards(tree, std::move(paths));
  std::map<std::string, std::vector<std::string>> shards_by_name;
  for (const std::string& path : paths) {
    if (is_shard_name(path) && !tree.enter(path) && tree.is_file(path))
      shards_by_name[path.substr(0, path.rfind('-'))].push_back(path);
  }
  for (const auto& [name, shards] : shards_by_name) check_one_save(tree, shards);
  return paths;
}

}  // namespace rdbkit
