// What a server says of itself. It may refuse any of the questions, so each answer has a default.
#pragma once

#include <set>

#include "live/client/connection.hpp"
#include "snapshot/spec/release.hpp"

namespace rdbkit {

struct ServerFacts {
  const Release* release = nullptr;
  bool is_cluster_node = false;
  bool is_replica = false;
  std::optional<std::set<std::uint64_t>> databases_in_use;
  // How much more it can hold before it evicts keys, if it would ever do that.
  std::optional<std::uint64_t> room_before_eviction;
  std::uint64_t evicted_keys = 0;
};

// Throws for a Sentinel, which has no data.
ServerFacts ask_facts(Connection& server);
std::optional<std::string> ask_setting(Connection& server, std::string_view name);
// How far its clock is ahead of ours.
UnixMs ask_clock_lead(Connection& server);

}  // namespace rdbkit
