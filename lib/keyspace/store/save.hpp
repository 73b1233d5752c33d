#pragma once

#include "lib/base/warnings.hpp"
#include "lib/keyspace/store/snapshot_store.hpp"
#include "lib/snapshot/encode/loss_gate.hpp"

namespace rdbkit {

// Writes a snapshot of the store. Keys keep their places in the file, and new ones follow those of their database.
// Throws data_loss once `on_loss` has heard of all that the target cannot hold, unless that is allowed.
void save(SnapshotStore& store, Sink& sink, LossKinds allow_loss, const LossCallback& on_loss,
          Warnings& warnings = Warnings::unheard());

}  // namespace rdbkit
