// What a server says of itself. It may refuse any of the questions, so each answer has a default.
#pragma once

#include <set>

#include "lib/client/connection.hpp"
#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

struct ServerFacts {
  const Release* release = nullptr;
  bool is_cluster_node = false;
  bool is_replica = false;

  // If it does not answer INFO, what follows is not known.
  bool has_info = false;
  std::set<std::uint64_t> databases_in_use;
  bool is_saving = false;
  std::optional<std::uint64_t> memory_left;  // If it has a maxmemory.
  bool evicts_when_full = false;             // Or else it refuses writes.
  std::uint64_t evicted_keys = 0;
};

// Throws for a Sentinel, which has no data.
ServerFacts ask_facts(Connection& server);
std::optional<std::string> ask_setting(Connection& server, std::string_view name);
// How far its clock is ahead of ours.
UnixMs ask_clock_lead(Connection& server);

}  // namespace rdbkit
