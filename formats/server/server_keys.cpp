#include "formats/server/server_keys.hpp"

#include "lib/base/clock.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

ServerKeys::ServerKeys(const ServerUrl& url, const FetchOptions& options)
    : url_(url), options_(options), nodes_(url, options.input) {
  for (const SourceNode& node : nodes_.all())
    readers_.emplace_back(std::make_unique<Connection>(node.url, options.input), options.pacer, options.warnings);
}

std::unique_ptr<SnapshotBuilder> ServerKeys::make_builder() const {
  return std::make_unique<SnapshotBuilder>(readers_.front().facts(), present_time(),
                                           options_.resources.memory.side_join());
}

std::unique_ptr<DataFile> ServerKeys::read(std::span<const KeyName> keys) {
  const std::unique_ptr<SnapshotBuilder> snapshot = make_builder();
  for (std::size_t index = 0; index < readers_.size(); ++index) {
    const std::optional<std::vector<SlotRange>>& slots = nodes_.all()[index].slots;
    std::map<std::uint64_t, std::vector<std::string>> names_by_db;
    for (const KeyName& key : keys) {
      const bool is_here = key.db == url_.db.value_or(key.db) && (!slots || is_in_slots(key.name, *slots));
      if (is_here) names_by_db[key.db].push_back(key.name);
    }
    for (const auto& [db, names] : names_by_db) {
      if (readers_[index].server().select_if_there(db, "give the user +select"))
        readers_[index].read(names, *snapshot);
    }
  }
  const ReadingOptions reading{.try_newer = options_.input.try_newer,
                               .fetch = [&](const std::string& /*name*/) { return snapshot->finish(); }};
  return std::make_unique<DataFile>(url_.name(), options_.resources.memory, reading);
}

bool ServerKeys::shares_history_with(const ServerKeys& other) const {
  const std::string& id = readers_.front().facts().replication.point.id;
  return readers_.size() == 1 && other.readers_.size() == 1 && !id.empty() &&
         id == other.readers_.front().facts().replication.point.id;
}

void ServerKeys::catch_up_with(ServerKeys& other) {
  if (!shares_history_with(other)) return;
  Connection& server = readers_.front().server();
  if (wait_until_at(server, ask_replication(other.readers_.front().server()).point)) return;
  server.fail_with("this replica does not catch up, so its lag cannot be told from drift (--timeout allows more)");
}

}  // namespace rdbkit
