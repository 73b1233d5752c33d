// What the slots of the keys tell about the cluster that the inputs come from.
#pragma once

#include "lib/analysis/stats/stats.hpp"

namespace rdbkit {

// In order.
std::vector<std::size_t> slots_with_keys(const Stats& stats);

bool seems_to_be_cluster(const Stats& stats);

// What shows that other nodes hold more of the data, in words. It is worked out anew for each sum, since the reports
// of single nodes add up to a whole.
std::optional<std::string> sign_of_missing_shards(const Stats& stats);

}  // namespace rdbkit
