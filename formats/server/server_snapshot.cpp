#include "formats/server/server_snapshot.hpp"

#include <atomic>
#include <deque>

#include "formats/dispatch/shards.hpp"
#include "lib/base/display.hpp"
#include "lib/client/cluster_map.hpp"
#include "lib/io/pipeline.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {
namespace {

// Each server forks for us, and several may share a machine.
constexpr std::size_t max_transfers_at_once = 8;

struct FetchedShard {
  ServerUrl url;
  std::optional<std::vector<SlotRange>> slots;  // That it owns, if it is a primary of a cluster.
  std::optional<File> snapshot;
};

// While a slot moves, a key can be in the snapshots of two nodes, or in neither.
void check_shard_is_at_rest(Connection& node, const Primary& expected) {
  const auto is_same_range = [](SlotRange left, SlotRange right) {
    return left.first == right.first && left.last == right.last;
  };
  for (const Primary& primary : ask_primaries(node, {}, true)) {
    if (!primary.is_the_one_asked) continue;
    if (primary.moving_slot)
      node.fail_with(fmt::format("slot {} is being moved, so keys could be missed; try again when that is over",
                                 *primary.moving_slot));
    if (primary.id == expected.id && std::ranges::equal(primary.slots, expected.slots, is_same_range)) return;
  }
  node.fail_with("this node no longer has the slots that it had, so keys could be missed; try again");
}

// A move that was given up leaves such keys. No client can see them, though they may be the only copy.
std::optional<InputLoss> find_stray_keys(DataFile& shard, std::span<const SlotRange> slots) {
  std::uint64_t count = 0;
  Place first{.file = shard.name()};
  const std::unique_ptr<RecordReader> reader = shard.read();
  while (const Record* record = reader->next()) {
    if (record->kind != RecordKind::key || is_in_slots(record->name, slots)) continue;
    if (++count == 1) first.key = record->name;
  }
  if (count == 0) return std::nullopt;
  return InputLoss{LossKind::stray_keys, first,
                   fmt::format("this node has {} of a slot that it does not own, which no client can see",
                               counted(count, "key")),
                   "to look at them, read this node with --node-only"};
}

// False if nothing of the shard is left.
bool leave_out_stray_keys(DataFile& shard, const std::vector<SlotRange>& slots, const FetchOptions& options) {
  const std::optional<InputLoss> strays = find_stray_keys(shard, slots);
  if (options.input.node_only) {
    if (strays) options.warnings.add({strays->what, strays->advice}, in_quotes(strays->place.key.value_or("")));
    return true;
  }
  if (strays) options.losses.add(*strays);
  if (slots.empty()) return false;
  if (strays)
    shard.replace_by(
        join_snapshots(std::array{&shard}, {.options = {.slots = slots}}, options.resources, "add --node-only"));
  return true;
}

// All are connected to before any has to fork.
void fetch_shards(std::deque<FetchedShard>& shards, const std::vector<Primary>& primaries,
                  const FetchOptions& options) {
  const auto check_all = [&] {
    for (std::size_t index = 0; index < shards.size(); ++index) {
      Connection node(shards[index].url, options.input);
      check_shard_is_at_rest(node, primaries[index]);
    }
  };
  check_all();
  for (const FetchedShard& shard : shards) {
    Connection node(shard.url, options.input);
    prepare_transfer(node, ask_facts(node), options);
  }
  std::atomic<std::size_t> next = 0;
  std::atomic<std::uint64_t> received = 0;
  run_on_threads(static_cast<unsigned>(std::min(shards.size(), max_transfers_at_once)), [&] {
    for (std::size_t index = next++; index < shards.size(); index = next++) {
      std::uint64_t counted_bytes = 0;
      const auto add_progress = [&](const std::string& /*name*/, std::uint64_t done,
                                    std::optional<std::uint64_t> /*size*/) {
        received += done - std::exchange(counted_bytes, done);
        if (options.progress) options.progress(counted(shards.size(), "shard"), received, std::nullopt);
      };
      try {
        Connection node(shards[index].url, options.input);
        shards[index].snapshot = fetch_from(node, ask_facts(node), options, add_progress);
      } catch (const Error&) {
        next = shards.size();
        throw;
      }
    }
  });
  check_all();
}

File join_shards(std::deque<FetchedShard>& shards, const ServerUrl& url, const FetchOptions& options) {
  std::deque<DataFile> files;
  std::vector<DataFile*> inputs;
  for (FetchedShard& shard : shards) {
    const ReadingOptions reading{.progress = options.progress,
                                 .try_newer = options.input.try_newer,
                                 .fetch = [&](const std::string& /*name*/) { return std::move(shard.snapshot); }};
    DataFile& file = files.emplace_back(shard.url.name(), options.resources.memory, reading);
    if (!shard.slots || leave_out_stray_keys(file, *shard.slots, options)) inputs.push_back(&file);
  }
  Filter filter;
  if (url.db) filter.options.db = {*url.db};
  return join_snapshots(inputs, filter, options.resources,
                        "give `rdbkit convert` the URL of each primary, with --node-only");
}

void note_lone_node(const ServerUrl& url, const FetchOptions& options) {
  if (!options.input.node_only) {
    fail_in({.file = url.name()}, ErrorCode::bad_argument,
            "this is one node of a cluster; add --cluster for the keys of all shards, or --node-only for its own");
  }
  options.warnings.note_omission(url.name() + " is one node of a cluster, and gives only its own shard");
}

}  // namespace

File fetch_snapshot(const ServerUrl& url, const FetchOptions& options) {
  std::deque<FetchedShard> shards;
  std::optional<Connection> server(std::in_place, url, options.input);
  const ServerFacts facts = ask_facts(*server);
  const bool wants_cluster = options.input.cluster && !options.input.node_only;
  // A primary that owns no slot may still have stray keys.
  const std::vector<Primary> primaries =
      wants_cluster ? ask_primaries(*server, facts, true) : std::vector<Primary>();
  if (primaries.empty()) {
    if (facts.is_cluster_node) note_lone_node(url, options);
    FetchedShard node{url, facts.is_cluster_node ? ask_own_slots(*server) : std::nullopt};
    node.snapshot = fetch_from(*server, facts, options, options.progress);
    if (!url.db && !node.slots) return std::move(*node.snapshot);
    shards.push_back(std::move(node));
  }
  server.reset();
  for (const Primary& primary : primaries) shards.push_back({url_of(primary, url), primary.slots});
  if (!primaries.empty()) fetch_shards(shards, primaries, options);
  return join_shards(shards, url, options);
}

}  // namespace rdbkit
