// Which node has which slots, from CLUSTER NODES. That has a line for each node:
//
//   id  ip:port@bus[,hostname]  flags          primary  ping  pong  epoch  link       slots
//   30  127.0.0.1:7001@17001    myself,master  -        0     0     1      connected  0-8000 8002 [77->-c5]
#pragma once

#include <vector>

#include <rdbkit/record.hpp>

#include "lib/client/connection.hpp"
#include "lib/client/server_facts.hpp"

namespace rdbkit {

struct ClusterNode {
  std::string id;
  ServerAddress address;  // The host is empty if the node has met no other.
  std::string hostname;
  bool is_the_one_asked = false;
  bool goes_by_hostname = false;  // The cluster gives that to its clients.
};

struct Primary : ClusterNode {
  std::vector<ClusterNode> replicas;  // That are not known to be down.
  std::vector<SlotRange> slots;
  std::optional<std::string> moving_slot;  // Known only of the one that was asked.
};

// Those that have slots, in the order of these. Throws InputError unless each slot has one owner.
// Those that have none, and are up, may follow.
std::vector<Primary> parse_primaries(std::string_view nodes, bool with_empty = false);

// None if the server is no cluster node.
std::vector<Primary> ask_primaries(Connection& server, const ServerFacts& facts, bool with_empty = false);

// Nothing if the node does not say, or is a replica. The rest of its cluster may be in any state.
std::optional<Primary> ask_own_shard(Connection& node);

// Throws unless the primary still has these slots, and is moving none. While a slot moves, a key can be read from two
// nodes, or from neither.
void check_is_at_rest(Connection& node, const Primary& expected);

// With the password and the TLS of the node that told us of it.
ServerUrl url_of(const ClusterNode& node, const ServerUrl& teller);

}  // namespace rdbkit
