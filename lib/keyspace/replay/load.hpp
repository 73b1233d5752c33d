// An AOF as a data set: what a server holds after loading it. The program and the library both open one so.
#pragma once

#include "lib/base/input_losses.hpp"
#include "lib/keyspace/replay/passing_on.hpp"

namespace rdbkit {

struct LoadOptions {
  AofOptions aof;
  Resources resources;
  InputLosses& losses;
  bool needs_save_time = false;
  bool is_for_server = false;  // And no release was chosen for the output, which has its own checks for one.
  Warnings* warnings = &Warnings::unheard();
  bool is_for_aof = false;
  // What such a job asks for that only a replay can give, such as "a filter". Empty if there is nothing.
  std::string_view needs_replay_for;
};

// From now on the input is a snapshot of that. It does nothing to an input that is no AOF.
// Throws for damage that would stop a server, for a patch, and for a loss that is not allowed.
// Returns null, unless the commands are to be passed on instead. The input is then not to be read as data.
std::unique_ptr<PlannedAof> load_if_aof(SnapshotFile& input, const LoadOptions& options);
// That calls this. It is a loss if the input is one file of several that make up an AOF.
void check_is_whole_aof(const SnapshotFile& input, const AofOptions& options, InputLosses& losses);

// "2 EVAL commands, 1 VADD command"
std::string unrunnable_commands_text(const CommandCensus& census);
// Why commands may have failed in the replay, and how to get the data all the same.
std::string advice_on_failures(const ReplayPlan& plan);
// What follows ReplayOutcome::describe() for the commands that a server fails on too.
constexpr std::string_view as_on_a_server = ", as on a server that loads this AOF";
// Of those commands, and of expiries that depend on the clock.
void warn_of_outcome(const ReplayOutcome& outcome, const AofFiles& aof, Warnings& warnings);

}  // namespace rdbkit
