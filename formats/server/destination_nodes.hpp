// The server that is restored into, or the primaries of its cluster.
#pragma once

#include <deque>
#include <map>
#include <span>

#include "lib/client/server_facts.hpp"

namespace rdbkit {

struct DestinationOptions {
  InputOptions client;
  WhileWaiting while_waiting;
  std::string client_name;  // For CLIENT LIST. It may be empty.
};

class DestinationNode {
 public:
  DestinationNode(const ServerUrl& url, const DestinationOptions& options);

  Connection& connection() { return *connection_; }
  // For so long that the server may have dropped the connection.
  bool has_idled() const;
  // These two need no reply to be outstanding. They connect again if need be.
  void wake();
  void select(std::uint64_t db);

  ServerFacts facts;

 private:
  void connect(const ServerUrl& url);

  const DestinationOptions& options_;
  std::unique_ptr<Connection> connection_;
  std::chrono::steady_clock::time_point last_use_;
};

// What is asked about each of several keys, which are known by their index.
struct KeyExchange {
  std::function<void(Connection&, std::size_t)> send;
  // It returns a refusal, if there is one after which the same may be sent again, and else anything.
  std::function<Reply(Connection&, std::size_t)> receive;
};

class DestinationNodes {
 public:
  struct Refusal {
    std::size_t index;
    std::string words;
  };

  // Throws for a replica, and for a cluster node unless the options follow clusters.
  // Primaries that have no slot yet matter only for functions.
  DestinationNodes(const ServerUrl& given, const DestinationOptions& options, bool with_empty_primaries = false);

  bool is_cluster() const { return !owners_.empty(); }
  // A redirection may add to them. None moves.
  std::deque<DestinationNode>& all() { return nodes_; }
  DestinationNode& owner_of(std::string_view key);
  // A node would drop a connection whose commands stay in our buffer while we wait for another.
  void flush();

  // The node that a MOVED or an ASK names. After a MOVED it owns the slot. Null for any other reply.
  DestinationNode* follow(const Reply& reply, DestinationNode& from);

  // Does it with the owner of each key, all at once, and with no reply outstanding. It follows a slot that has moved,
  // and waits for a busy node, up to the timeout. Returns the first refusal that lasts.
  std::optional<Refusal> exchange(std::uint64_t db, std::span<const std::string_view> keys,
                                  const KeyExchange& exchange);

 private:
  const DestinationOptions& options_;
  std::deque<DestinationNode> nodes_;
  std::map<std::string, DestinationNode*> by_address_;  // As the cluster announces it.
  std::vector<DestinationNode*> owners_;                // By slot.
};

}  // namespace rdbkit
