#include "live/source/server_snapshot.hpp"

#include <atomic>
#include <deque>

#include "base/display.hpp"
#include "convert/shards.hpp"
#include "io/pipeline.hpp"
#include "live/client/cluster_map.hpp"
#include "live/source/transfer.hpp"

namespace rdbkit {
namespace {

// Each server forks for us, and several may share a machine.
constexpr std::size_t most_transfers_at_once = 8;

struct FetchedShard {
  ServerUrl url;
  std::optional<File> snapshot;
};

bool is_on_this_machine(const ServerAddress& address) {
  return !address.socket_path.empty() || address.host == "localhost" || address.host == "::1" ||
         address.host.starts_with("127.");
}

void check_inputs_are_safe(Connection& server, bool can_be_diskless, const FetchOptions& options) {
  if (options.other_inputs.empty()) return;
  const std::optional<std::string> folder = ask_setting(server, "dir");
  if (!folder && options.has_input_named_dump && is_on_this_machine(server.url().address)) {
    server.fail_with(
        "to send its data, the server may save over the dump.rdb that is an input too; give a copy of that under "
        "another name, or give the user +config|get");
  }
  const std::string path = folder.value_or("") + "/" + ask_setting(server, "dbfilename").value_or("");
  struct stat dump {};
  const auto is_dump = [&](const struct stat& input) { return is_same_file(input, dump); };
  if (::stat(path.c_str(), &dump) != 0 ||
      std::none_of(options.other_inputs.begin(), options.other_inputs.end(), is_dump))
    return;
  if (can_be_diskless && ask_setting(server, "repl-diskless-sync") == "yes") return;
  server.fail_with(fmt::format(
      "to send its data, the server would save over {}, which is an input too; copy that file, and give the copy",
      path));
}

void warn_of_other_databases(const ServerUrl& url, const ServerFacts& facts, Warnings& warnings) {
  const auto& in_use = facts.databases_in_use;
  if (!url.db || (in_use && in_use->size() == in_use->count(*url.db))) return;
  warnings.add_omission({fmt::format("the URL names database {}, so the keys of the others are left out", *url.db),
                         "take the number off the URL to read them all"});
}

File fetch_from(Connection& server, const ServerFacts& facts, const FetchOptions& options,
                const ProgressCallback& progress) {
  warn_of_other_databases(server.url(), facts, *options.warnings);
  check_inputs_are_safe(server, announce_replica(server), options);
  Transfer transfer = receive_snapshot(server, progress);
  if (transfer.was_saved_first) {
    options.warnings->add({"to send its data, a server has saved over its own dump.rdb",
                           "it does not under `repl-diskless-sync yes`, if the user has +replconf"},
                          server.url().name());
  }
  return std::move(transfer.snapshot);
}

// While a slot moves, a key can be in the snapshots of two nodes, or in neither.
void check_shard_is_at_rest(Connection& node, const Primary& expected) {
  const auto is_same_range = [](SlotRange left, SlotRange right) {
    return left.first == right.first && left.last == right.last;
  };
  for (const Primary& primary : ask_primaries(node, {})) {
    if (!primary.is_the_one_asked) continue;
    if (primary.moving_slot)
      node.fail_with(fmt::format("slot {} is being moved, so keys could be missed; try again when that is over",
                                 *primary.moving_slot));
    if (primary.id == expected.id && std::ranges::equal(primary.slots, expected.slots, is_same_range)) return;
  }
  node.fail_with("this node no longer has the slots that it had, so keys could be missed; try again");
}

// All are connected to before any has to fork.
void fetch_shards(std::deque<FetchedShard>& shards, const std::vector<Primary>& primaries,
                  const FetchOptions& options) {
  const auto check_all = [&] {
    for (std::size_t index = 0; index < shards.size(); ++index) {
      Connection node(shards[index].url, options.client);
      check_shard_is_at_rest(node, primaries[index]);
    }
  };
  check_all();
  std::atomic<std::size_t> next = 0;
  std::atomic<std::uint64_t> received = 0;
  run_on_threads(static_cast<unsigned>(std::min(shards.size(), most_transfers_at_once)), [&] {
    for (std::size_t index = next++; index < shards.size(); index = next++) {
      std::uint64_t counted_bytes = 0;
      const auto add_progress = [&](const std::string& /*name*/, std::uint64_t done,
                                    std::optional<std::uint64_t> /*size*/) {
        received += done - std::exchange(counted_bytes, done);
        if (options.progress) options.progress(counted(shards.size(), "shard"), received, std::nullopt);
      };
      try {
        Connection node(shards[index].url, options.client);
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
                                 .tries_newer = options.tries_newer,
                                 .fetch = [&](const std::string& /*name*/) { return std::move(shard.snapshot); }};
    inputs.push_back(&files.emplace_back(shard.url.name(), options.resources.memory, reading));
  }
  Filter filter;
  if (url.db) filter.dbs = {*url.db};
  return join_snapshots(inputs, filter, options.resources,
                        "give `rdbkit convert` the URL of each primary, without --cluster");
}

}  // namespace

File fetch_snapshot(const ServerUrl& url, const FetchOptions& options) {
  std::deque<FetchedShard> shards;
  std::optional<Connection> server(std::in_place, url, options.client);
  const ServerFacts facts = ask_facts(*server);
  const std::vector<Primary> primaries =
      options.client.follows_cluster ? ask_primaries(*server, facts) : std::vector<Primary>();
  if (primaries.empty()) {
    if (facts.is_cluster_node)
      options.warnings->add_omission(
          {url.name() + " is one node of a cluster, and gives only its own shard", "--cluster reads them all"});
    File snapshot = fetch_from(*server, facts, options, options.progress);
    if (!url.db) return snapshot;
    shards.push_back({url, std::move(snapshot)});
  }
  server.reset();
  for (const Primary& primary : primaries) shards.push_back({url_of(primary, url)});
  if (!primaries.empty()) fetch_shards(shards, primaries, options);
  return join_shards(shards, url, options);
}

}  // namespace rdbkit
