// Saves what is whole in an AOF: the keys of its snapshot, and the commands before and after any damage.
#pragma once

#include "lib/analysis/repair/repair.hpp"
#include "lib/keyspace/aof/history.hpp"

namespace rdbkit {

struct AofRepairOptions {
  AofOptions aof;
  // If set, the commands are written here as they are, and only the snapshot goes to the main output. Both may be
  // the same. So those that cannot be replayed are kept too.
  Sink* commands = nullptr;
  bool keeps_unknown_commands = false;  // There.
  Warnings* warnings = &Warnings::unheard();
};

RepairReport repair_aof(SnapshotFile& input, Sink& sink, const RepairOptions& options,
                        const AofRepairOptions& aof_options, const LossCallback& on_loss);

}  // namespace rdbkit
