// A server logs only commands that succeeded. But a rewrite makes up commands of its own, and some of those fail on
// every server that loads them. Those, and the ones that then fail in turn, are no loss of ours.
#pragma once

#include <set>
#include <string>

#include "lib/keyspace/aof/history.hpp"

namespace rdbkit {

class ServerFailures {
 public:
  // For each command of a partition that has failed, in order: whether a server is known to fail on it too.
  bool note(const LoggedCommand& command);
  void clear() { lost_streams_.clear(); }

 private:
  std::set<std::pair<std::uint64_t, std::string>> lost_streams_;  // By database and name.
};

}  // namespace rdbkit
