#pragma once

#include "formats/text/dump.hpp"
#include "lib/snapshot/open/snapshot_file.hpp"

namespace rdbkit {

// Writes offset, bytes and meaning for each field of a snapshot, or of the one record that holds the offset `at`.
// Damage is shown up to the bad byte, and then thrown.
void dump_layout(SnapshotFile& snapshot, Sink& sink, const DumpOptions& options, std::optional<std::uint64_t> at);

}  // namespace rdbkit
