// Two reports seldom list the same patterns, even of the same keys: each has folded its rare names and cut its small
// patterns short in its own places. What only one of them lists must not show as having come or gone.
#pragma once

#include "lib/analysis/stats/growth.hpp"

namespace rdbkit {

// Rows that hold the same kinds of key on both sides, changed or not, by name. Each pattern counts in exactly one.
std::vector<Growth::Row> compare_patterns(const Stats& older, const Stats& newer);

}  // namespace rdbkit
