#include "formats/server/server_snapshot.hpp"

#include <atomic>
#include <deque>

#include "formats/dispatch/shards.hpp"
#include "formats/server/node_scan.hpp"
#include "formats/server/node_snapshot.hpp"
#include "lib/base/display.hpp"
#include "lib/io/pipeline.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {
namespace {

// Each server forks for us, and several may share a machine.
constexpr std::size_t max_transfers_at_once = 8;

// A move that was given up leaves such keys. No client can see them, though they may be the only copy.
void report_stray_keys(std::uint64_t count, const Place& first, const FetchOptions& options) {
  if (count == 0) return;
  const InputLoss strays{
      LossKind::stray_keys, first,
      fmt::format("this node has {} of a slot that it does not own, which no client can see",
                  counted(count, "key")),
      options.input.scan ? "only SYNC gives them" : "to look at them, read this node with --node-only"};
  if (options.input.node_only && !options.input.scan) {
    options.warnings.add({strays.what, strays.advice}, in_quotes(first.key.value_or("")));
  } else {
    options.losses.add(strays);
  }
}

// False if nothing of the shard is left.
bool leave_out_stray_keys(DataFile& shard, const std::vector<SlotRange>& slots, const FetchOptions& options) {
  std::uint64_t count = 0;
  Place first{.file = shard.name()};
  for (const auto reader = shard.read(); const Record* record = reader->next();) {
    if (record->kind != RecordKind::key || is_in_slots(record->name, slots)) continue;
    if (++count == 1) first.key = record->name;
  }
  report_stray_keys(count, first, options);
  if (options.input.node_only) return true;
  if (slots.empty()) return false;
  if (count > 0)
    shard.replace_by(
        join_snapshots(std::array{&shard}, {.options = {.slots = slots}}, options.resources, "add --node-only"));
  return true;
}

File fetch_node(const SourceNode& node, std::unique_ptr<Connection> server, const FetchOptions& options,
                const ProgressCallback& progress, std::size_t sharers) {
  if (options.take_snapshot) return options.take_snapshot(std::move(server), options);
  if (options.input.scan) {
    ScannedNode scanned = scan_node(node, std::move(server), options, progress, sharers);
    report_stray_keys(scanned.stray_keys, {.file = node.url.name(), .key = scanned.first_stray_key}, options);
    return std::move(scanned.snapshot);
  }
  return fetch_from(*server, ask_facts(*server), options, progress);
}

// All are connected to before any has to fork.
void fetch_shards(const SourceNodes& cluster, std::span<std::optional<File>> snapshots,
                  const FetchOptions& options) {
  const std::vector<SourceNode>& nodes = cluster.all();
  cluster.check_no_slot_moves();
  for (const SourceNode& node : nodes) {
    Connection server(node.url, options.input);
    if (!options.input.scan) prepare_transfer(server, ask_facts(server), options);
  }
  const std::size_t threads = std::min(nodes.size(), max_transfers_at_once);
  std::atomic<std::size_t> next = 0;
  std::atomic<std::uint64_t> received = 0;
  run_on_threads(static_cast<unsigned>(threads), [&] {
    for (std::size_t index = next++; index < nodes.size(); index = next++) {
      std::uint64_t counted_bytes = 0;
      const auto add_progress = [&](const std::string& /*name*/, std::uint64_t done,
                                    std::optional<std::uint64_t> /*size*/) {
        received += done - std::exchange(counted_bytes, done);
        if (options.progress) options.progress(counted(nodes.size(), "shard"), received, std::nullopt);
      };
      try {
        auto server = std::make_unique<Connection>(nodes[index].url, options.input);
        snapshots[index] = fetch_node(nodes[index], std::move(server), options, add_progress, threads);
      } catch (const Error&) {
        next = nodes.size();
        throw;
      }
    }
  });
  cluster.check_no_slot_moves();
}

File join_shards(const SourceNodes& nodes, std::span<std::optional<File>> snapshots, const ServerUrl& url,
                 const FetchOptions& options) {
  std::deque<DataFile> files;
  std::vector<DataFile*> inputs;
  for (std::size_t index = 0; index < snapshots.size(); ++index) {
    const SourceNode& node = nodes.all()[index];
    const ReadingOptions reading{.progress = options.progress,
                                 .try_newer = options.input.try_newer,
                                 .fetch = [&](const std::string& /*name*/) { return std::move(snapshots[index]); }};
    DataFile& file = files.emplace_back(node.url.name(), options.resources.memory, reading);
    if (!node.slots || leave_out_stray_keys(file, *node.slots, options)) inputs.push_back(&file);
  }
  Filter filter;
  if (url.db) filter.options.db = {*url.db};
  return join_snapshots(inputs, filter, options.resources,
                        "give `rdbkit convert` the URL of each primary, with --node-only");
}

}  // namespace

File fetch_snapshot(const ServerUrl& url, const FetchOptions& options) {
  SourceNodes nodes(url, options.input);
  if (nodes.is_lone_shard())
    options.warnings.note_omission(url.name() + " is one node of a cluster, and gives only its own shard");
  if (nodes.has_other_databases()) {
    options.warnings.add_omission(
        {fmt::format("the URL names database {}, so the keys of the others are left out", url.db.value_or(0)),
         "take the number off the URL to read them all"});
  }
  std::vector<std::optional<File>> snapshots(nodes.all().size());
  if (nodes.is_whole_cluster()) {
    fetch_shards(nodes, snapshots, options);
  } else {
    File snapshot = fetch_node(nodes.all().front(), nodes.connect(), options, options.progress, 1);
    if (options.input.scan || (!url.db && !nodes.all().front().slots)) return snapshot;
    snapshots.front() = std::move(snapshot);
  }
  return join_shards(nodes, snapshots, url, options);
}

}  // namespace rdbkit
