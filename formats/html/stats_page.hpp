#pragma once

#include "lib/analysis/stats/growth.hpp"

namespace rdbkit {

// One HTML file that needs nothing else. All but the treemap and the sorting works without its script.
// A page gets passed around, so it has a session's ID and the like only if it `has_full_names`.
std::string stats_page(const Stats& stats, const Growth* growth, bool has_full_names);

}  // namespace rdbkit
