// Whole snapshots within a file that does not start with one: a disk image, or output with log lines around it.
#pragma once

#include <vector>

#include "lib/analysis/repair/repair.hpp"

namespace rdbkit {

struct FoundSnapshot {
  std::uint64_t start = 0;
  std::uint64_t end = 0;  // If its checksum is unreachable, where it stops making sense.
  std::uint64_t keys = 0;
  RepairReport::Checksum checksum = RepairReport::Checksum::unreachable;
};

// Skims a snapshot from its header. If its records lead to an end mark, the checksum there can be tried.
FoundSnapshot skim_snapshot(Decoder& decoder);

// In file order, with those that have keys and then break off. One that is the value of a key is passed over.
std::vector<FoundSnapshot> find_snapshots(const InputFile& file);

}  // namespace rdbkit
