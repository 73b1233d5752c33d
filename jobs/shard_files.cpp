#include "jobs/shard_files.hpp"

#include <cctype>
#include <filesystem>

#include "base/display.hpp"
#include "io/utf16.hpp"
#include "live/client/cluster_map.hpp"
#include "snapshot/open/folder.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view name_mark = "{}";

struct NamedSlots {
  std::string name;
  std::vector<SlotRange> slots;
};

std::vector<NamedSlots> nodes_in(const std::string& path) {
  InputFile file(path);
  const std::string opening(file.opening());
  Input text = as_utf8(file.read(), opening);
  std::vector<NamedSlots> nodes;
  try {
    for (Primary& primary : parse_primaries(text.peek(16 * mib))) {
      const ServerAddress& address = primary.address;
      nodes.push_back({fmt::format("{}{}{}", address.host, address.host.empty() ? "" : "-", address.port),
                       std::move(primary.slots)});
    }
  } catch (const InputError& error) {
    fail_in({.file = file.name()}, ErrorCode::bad_argument,
            "--shards: {}; give a node's nodes.conf, or what CLUSTER NODES prints", error.message());
  }
  return nodes;
}

std::vector<NamedSlots> parse_layout(const std::string& layout) {
  constexpr std::uint64_t most_shards = 1000;
  if (layout.find_first_not_of("0123456789") != std::string::npos) return nodes_in(layout);
  const std::uint64_t count = parse_integer<std::uint64_t>(layout).value_or(0);
  if (count < 1 || count > most_shards)
    fail(ErrorCode::bad_argument, "--shards: {} is not a whole number from 1 to {}", in_quotes(layout),
         most_shards);
  std::vector<NamedSlots> shards;
  for (const SlotRange range : even_slot_ranges(count))
    shards.push_back({std::to_string(shards.size() + 1), {range}});
  return shards;
}

}  // namespace

ShardDestination::ShardDestination(const std::string& layout, const OutputChoice& choice,
                                   std::span<const struct stat> inputs)
    : warnings_(*choice.warnings) {
  const std::size_t mark = choice.path.find(name_mark);
  if (mark == std::string::npos)
    fail(ErrorCode::bad_argument, "--shards needs an output with {} in its name, as in -o 'node-{}.rdb'", name_mark,
         name_mark);
  name_start_ = std::filesystem::path(choice.path.substr(0, mark)).filename();
  for (NamedSlots& shard : parse_layout(layout)) {
    const std::string path = std::string(choice.path).replace(mark, name_mark.size(), shard.name);
    if (std::count(paths_.begin(), paths_.end(), path) > 0)
      fail_in({.file = layout}, ErrorCode::bad_argument, "--shards: two nodes have the address {}", shard.name);
    paths_.push_back(path);
    shards_.push_back({std::move(shard.slots), &files_.emplace_back(path, choice.for_inputs(inputs))});
  }
}

std::vector<ConvertResult::Shard> ShardDestination::commit() {
  OutputFile::commit_together(files_);
  const std::filesystem::path first(paths_.front());
  for (const std::string& other : snapshots_of_folder(first.has_parent_path() ? first.parent_path() : ".")) {
    const std::string name = std::filesystem::path(other).filename();
    const auto is_it = [&](const std::string& path) { return std::filesystem::path(path).filename() == name; };
    if (name.starts_with(name_start_) && std::isdigit(byte_at(&name[name_start_.size()])) != 0 &&
        std::none_of(paths_.begin(), paths_.end(), is_it))
      warnings_.add({"these are not of this split, though they are named like it",
                     "remove them before you use the folder", 5},
                    name);
  }
  std::vector<ConvertResult::Shard> written;
  for (std::size_t index = 0; index < shards_.size(); ++index)
    written.push_back({paths_[index], shards_[index].slots, shards_[index].keys});
  return written;
}

}  // namespace rdbkit
