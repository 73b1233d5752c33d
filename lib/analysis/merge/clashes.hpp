// What several inputs have in common, and so cannot both keep when they are merged.
#pragma once

#include <span>
#include <vector>

#include <rdbkit/convert.hpp>

#include "lib/snapshot/records/data_set.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// Offsets within one input of a merge.
struct MergeNotes {
  std::vector<std::uint64_t> left_out;  // Where they stand, in ascending order.
  // The module aux records among those that are to go before all keys of the merge, and after all.
  std::vector<std::uint64_t> moved_before;
  std::vector<std::uint64_t> moved_after;
};

// Keys clash by database and name, function libraries by name, and module aux data by module. The last two are no
// conflict if they are the same, as they are in the shards of a cluster. The inputs must be rereadable.
std::vector<MergeNotes> resolve_clashes(std::span<DataSet* const> inputs, OnConflict policy,
                                        const Resources& resources);

// What a function, module aux or slot import record goes by: `function library "greet"`. Empty for other kinds.
std::string identity_of(const Record& record);

}  // namespace rdbkit
