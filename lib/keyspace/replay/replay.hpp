// Runs the commands of an AOF, and writes what a server would then hold as a snapshot.
//
//   snapshot ──► keys that no command touches ─────────────────────────┐
//            └─► the others ─┐                                         ├─► result
//   commands ────────────────┴─► partitions, by key ─► workers ────────┘
//
// One pass over the commands finds gaps, the release, and the keys that are linked. A second spools them into
// partitions. SORT with a pattern can name any key, so it puts all in one. Every job then reads the result like any
// other snapshot.
#pragma once

#include <map>
#include <string>

#include "lib/keyspace/aof/census.hpp"
#include "lib/keyspace/replay/router.hpp"
#include "lib/snapshot/encode/loss_gate.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// All that one pass over the commands finds out.
struct ReplayPlan {
  // Throws bad_argument for options that do not fit the AOF.
  ReplayPlan(const AofFiles& files, const AofOptions& chosen, UnknownCommands unknown, Warnings& warnings);

  // What a server of that release would start from, and so how values are encoded.
  const Release& release() const { return *writer; }

  const AofFiles& aof;
  const AofOptions& options;
  CommandCensus census;
  Router router;
  History history;
  const Release* writer = nullptr;
};

struct ReplayOutcome {
  // The commands of one name that failed.
  struct Failures : Occurrences {
    std::string first_error;
  };
  using FailuresByName = std::map<std::string, Failures>;

  void take_from(ReplayOutcome& other);
  // "2 INCR commands failed (ERR ...)"
  static std::string describe(const std::string& name, const Failures& failures);

  std::uint64_t keys = 0;
  // The server that logged these took them, so what they did is lost.
  FailuresByName failures;
  // A server that loads the AOF fails on these too, and skips them without a word.
  FailuresByName server_failures;
  // Expiries that were given as durations, and so count from the time of the replay.
  std::uint64_t relative_expiries = 0;
  std::vector<Loss> losses;  // What the release cannot hold.
};

// Commands that cannot be replayed are left out. The census names them.
ReplayOutcome replay(const ReplayPlan& plan, const Resources& resources, Sink& sink);

}  // namespace rdbkit
