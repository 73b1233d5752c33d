// Two servers are never read at one instant, so a key that differs is only a suspect. It is read again, in rounds:
//
//   on the first server,  on the second,  on the first again
//
// If the second is like either reading of the first, the key is the same. If it holds still on both and differs, it
// has drifted. If it does neither, it is unsettled.
#pragma once

#include "formats/dispatch/data_file.hpp"
#include "formats/server/fetch_options.hpp"
#include "lib/analysis/diff/diff.hpp"

namespace rdbkit {

struct ComparedServer {
  ServerUrl url;
  DataFile& snapshot;
};

// Leaves in the two snapshots only the keys that have drifted, and what is no key. Returns the counts of the others.
// If a server does not let keys be read by name, it warns, and leaves all.
DiffSummary narrow_to_drift(const ComparedServer& before, const ComparedServer& after, const DiffParams& params,
                            const FetchOptions& options);

}  // namespace rdbkit
