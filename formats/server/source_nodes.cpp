#include "formats/server/source_nodes.hpp"

#include "lib/base/fail.hpp"
#include "lib/client/locating.hpp"

namespace rdbkit {

SourceNodes::SourceNodes(const ServerUrl& url, const InputOptions& options)
    : options_(options), first_asked_(std::make_unique<Connection>(locate_primary(url, options), options)) {
  Connection& server = *first_asked_;
  const ServerFacts facts = ask_facts(server);
  has_other_databases_ =
      url.db && (!facts.has_info || facts.databases_in_use.size() > facts.databases_in_use.count(*url.db));
  // A primary that owns no slot may still have stray keys.
  if (options.cluster && !options.node_only) primaries_ = ask_primaries(server, facts, true);
  for (const Primary& primary : primaries_) add_shard(primary, server.url());
  if (primaries_.empty()) add_lone_server(url, server, facts);
}

void SourceNodes::add_lone_server(const ServerUrl& url, Connection& server, const ServerFacts& facts) {
  is_lone_shard_ = facts.is_cluster_node;
  if (is_lone_shard_ && !options_.node_only) {
    fail_in({.file = url.name()}, ErrorCode::bad_argument,
            "this is one node of a cluster; add --cluster for the keys of all shards, or --node-only for its own");
  }
  nodes_.push_back({server.url(), server.url()});
  if (const std::optional<Primary> shard = is_lone_shard_ ? ask_own_shard(server) : std::nullopt)
    nodes_.back().slots = shard->slots;
  if (!options_.from_replicas) return;
  if (facts.is_replica) return check_is_not_cut_off(server, facts.replication);

  std::vector<ServerUrl> replicas;
  if (url.service.empty()) {
    for (const ServerAddress& address : facts.replication.replicas) replicas.push_back(url_at(address, url));
  } else {
    replicas = ask_sentinel_for_replicas(url, options_);
  }
  nodes_.back().url = choose_replica(server.url(), replicas, options_);
}

void SourceNodes::add_shard(const Primary& primary, const ServerUrl& teller) {
  const ServerUrl url = url_of(primary, teller);
  nodes_.push_back({url, url, primary.slots});
  if (!options_.from_replicas || (primary.slots.empty() && primary.replicas.empty())) return;
  std::vector<ServerUrl> replicas;
  replicas.reserve(primary.replicas.size());
  for (const ClusterNode& replica : primary.replicas) replicas.push_back(url_of(replica, teller));
  nodes_.back().url = choose_replica(url, replicas, options_);
}

std::unique_ptr<Connection> SourceNodes::connect() {
  if (options_.from_replicas) return std::make_unique<Connection>(nodes_.front().url, options_);
  return std::move(first_asked_);
}

void SourceNodes::check_no_slot_moves() const {
  for (std::size_t index = 0; index < primaries_.size(); ++index) {
    Connection primary(nodes_[index].primary, options_);
    check_is_at_rest(primary, primaries_[index]);
  }
}

}  // namespace rdbkit
