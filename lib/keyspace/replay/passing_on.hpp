// Only a server that has a module can run its commands. So an AOF with such commands is not replayed for an output
// that is an AOF too: that gets the same base, and the commands that count.
#pragma once

#include "lib/base/input_losses.hpp"
#include "lib/keyspace/replay/replay.hpp"

namespace rdbkit {

// An AOF whose commands have been gone through, but not run. The input must outlive it.
struct PlannedAof {
  PlannedAof(SnapshotFile& input, AofOptions chosen, Warnings& warnings)
      : options(std::move(chosen)),
        files(input, AofFiles::Purpose::load),
        plan(files, options, UnknownCommands::kept, warnings) {}

  // As a rewrite leaves it under `aof-use-rdb-preamble no`.
  bool has_base_of_commands() const;

  const AofOptions options;
  const AofFiles files;
  const ReplayPlan plan;
};

// The two sinks may be the same. Commands that no server knows are left out. Returns how many it has written, not
// counting those that only steer the session.
std::uint64_t pass_on(const PlannedAof& aof, Sink& base, Sink& increment);

// The commands of ordinary types that fail only because others are skipped. A server would ignore them in silence.
ReplayOutcome::FailuresByName failures_from_skipping(const ReplayPlan& plan, const Resources& resources);

// "rdbkit convert appendonlydir --skip-command FLUSHALL --to aof -o rescued"
std::string command_that_passes_on(const ReplayPlan& plan, const std::string& input_word, LossKinds allowed);

}  // namespace rdbkit
