// What a server says of itself. It may refuse any of the questions, so each answer has a default.
#pragma once

#include <set>

#include "lib/client/connection.hpp"
#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

// A place in the stream of writes that a primary and its replicas share.
struct ReplicationPoint {
  std::string id;  // Empty if it is not known.
  std::uint64_t offset = 0;
};

struct ReplicationFacts {
  ReplicationPoint point;
  std::string former_id;  // That it had before it was promoted.
  std::uint64_t backlog_start = 0;
  bool is_cut_off = false;       // It is a replica, and has no link to its primary.
  bool counts_replicas = false;  // For min-replicas-to-write.
  std::vector<ServerAddress> replicas;
};

struct ServerFacts {
  const Release* release = nullptr;
  std::string version;
  bool is_cluster_node = false;
  bool is_replica = false;

  // If it does not answer INFO, what follows is not known.
  bool has_info = false;
  bool lists_databases = false;  // A service may hide that part.
  std::set<std::uint64_t> databases_in_use;
  std::uint64_t libraries = 0;
  bool is_saving = false;
  std::optional<std::uint64_t> memory_left;  // If it has a maxmemory.
  bool evicts_when_full = false;             // Or else it refuses writes.
  std::uint64_t evicted_keys = 0;
  bool may_have_field_expiries = false;
  std::string run_id;
  ReplicationFacts replication;
};

// Throws for a Sentinel, which has no data.
ServerFacts ask_facts(Connection& server);
ReplicationFacts ask_replication(Connection& server);
// False if the server, which is to share that history, has not got there within its timeout.
bool wait_until_at(Connection& server, const ReplicationPoint& point);
// What a client may have waiting, in commands or in replies, before the server drops it. UINT64_MAX for no limit.
std::uint64_t ask_client_memory_limit(Connection& server);
std::optional<std::string> ask_setting(Connection& server, std::string_view name);
// Of a reply to TIME.
std::optional<UnixMs> time_in(const Reply& time);
// How far its clock is ahead of ours.
UnixMs ask_clock_lead(Connection& server);

}  // namespace rdbkit
