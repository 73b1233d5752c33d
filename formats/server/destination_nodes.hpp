// The server that is restored into, or the primaries of its cluster.
#pragma once

#include <deque>
#include <map>

#include "lib/client/server_facts.hpp"

namespace rdbkit {

struct DestinationNode {
  DestinationNode(const ServerUrl& url, const InputOptions& options)
      : connection(url, options), facts(ask_facts(connection)) {}

  // With no reply outstanding. It must not be pipelined: after a refusal, keys would land in the database before.
  void select(std::uint64_t wanted);

  Connection connection;
  ServerFacts facts;
  std::uint64_t db = 0;
};

class DestinationNodes {
 public:
  // Throws for a replica, and for a cluster node unless the options follow clusters.
  // Primaries that have no slot yet matter only for functions.
  DestinationNodes(const ServerUrl& url, const InputOptions& options, bool with_empty_primaries = false);

  bool is_cluster() const { return !owners_.empty(); }
  // A redirection may add to them. None moves.
  std::deque<DestinationNode>& all() { return nodes_; }
  DestinationNode& owner_of(std::string_view key);

  // The node that a MOVED or an ASK names. After a MOVED it owns the slot. Null for any other reply.
  DestinationNode* follow(const Reply& reply, const DestinationNode& from);

 private:
  const InputOptions& options_;
  std::deque<DestinationNode> nodes_;
  std::map<std::string, DestinationNode*> by_address_;  // As the cluster announces it.
  std::vector<DestinationNode*> owners_;                // By slot.
};

}  // namespace rdbkit
