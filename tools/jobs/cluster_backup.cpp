#include "tools/jobs/cluster_backup.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/open/file_names.hpp"

namespace rdbkit {
namespace {

struct BackedUpPrimary {
  std::string id;
  std::string address;
  std::vector<std::string> slots;
};

// Nothing if the text is no such list.
std::optional<std::vector<BackedUpPrimary>> parse_node_list(std::string_view text) {
  const nlohmann::json nodes = nlohmann::json::parse(text, nullptr, false);
  if (!nodes.is_array() || nodes.empty()) return std::nullopt;
  std::vector<BackedUpPrimary> primaries;
  try {
    for (const nlohmann::json& node : nodes) {
      if (!node.at("replicate").is_null()) continue;
      BackedUpPrimary& primary = primaries.emplace_back();
      primary.id = node.at("name").get<std::string>();
      primary.address = fmt::format("{}:{}", node.at("host").get<std::string>(), node.at("port").get<int>());
      for (const nlohmann::json& range : node.at("slots"))
        primary.slots.push_back(fmt::format("{}-{}", range.at(0).get<int>(), range.at(1).get<int>()));
    }
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
  return primaries;
}

std::optional<std::vector<BackedUpPrimary>> read_node_list(const InputTree& tree, const std::string& path) {
  constexpr std::size_t longest_node_list = mib;
  const UnwrappedFile unwrapped = tree.open(path);
  Input input = unwrapped.file->read();
  return parse_node_list(input.peek(longest_node_list).substr(0, longest_node_list));
}

bool is_backup_shard_name(const std::string& path) {
  const std::string name = uncompressed_name(path);
  return name.starts_with("redis-node-") || name.starts_with("valkey-node-");
}

bool is_shard_of(const BackedUpPrimary& primary, const std::string& path) {
  return path.find(primary.id) != std::string::npos;
}

// A second backup into the same folder leaves the files of nodes that are primaries no more.
void refuse_shards_of_other_nodes(const std::string& list, const std::vector<BackedUpPrimary>& primaries,
                                  const std::vector<std::string>& shards) {
  for (const std::string& shard : shards) {
    const auto is_its_node = [&](const BackedUpPrimary& primary) { return is_shard_of(primary, shard); };
    if (!is_backup_shard_name(shard) || std::ranges::any_of(primaries, is_its_node)) continue;
    fail_in({.file = shard}, ErrorCode::io,
            "{} lists no such primary, so it is of another backup; move it away, or name the files that you mean",
            list);
  }
}

void add_missing_shards(std::vector<InputLoss>& losses, const InputTree& tree, const std::string& list,
                        const std::vector<std::string>& shards) {
  const auto add = [&](const std::string& what, const char* advice) {
    losses.push_back({LossKind::missing_shards, {.file = list}, what, advice});
  };
  const std::optional<std::vector<BackedUpPrimary>> primaries = read_node_list(tree, list);
  if (!primaries) {
    if (std::ranges::any_of(shards, is_backup_shard_name))
      add("the list of nodes is damaged, and a shard may be missing", "copy the backup again");
    return;
  }
  refuse_shards_of_other_nodes(list, *primaries, shards);
  std::vector<std::string> missing;
  for (const BackedUpPrimary& primary : *primaries) {
    const auto is_its_shard = [&](const std::string& shard) { return is_shard_of(primary, shard); };
    if (primary.slots.empty() || std::ranges::any_of(shards, is_its_shard)) continue;
    const std::string slots = fmt::to_string(fmt::join(primary.slots, ","));
    missing.push_back(fmt::format("{} (slots {})", printable(primary.address, 100), printable(slots, 100)));
  }
  if (missing.empty()) return;
  add(fmt::format("the backup lacks the shard of {}",
                  printable(fmt::to_string(fmt::join(missing, " and of ")), 1000)),
      "put each snapshot in the folder, with the ID of its node in its name");
}

}  // namespace

std::vector<InputLoss> missing_shards(const InputTree& tree, const FolderContents& contents) {
  std::vector<InputLoss> losses;
  for (const std::string& list : contents.node_lists) {
    const std::string folder = list.substr(0, list.rfind('/') + 1);
    std::vector<std::string> shards = contents.inputs;
    std::erase_if(shards, [&](const std::string& path) { return !path.starts_with(folder); });
    add_missing_shards(losses, tree, list, shards);
  }
  return losses;
}

}  // namespace rdbkit
