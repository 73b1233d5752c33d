#pragma once

#include "analysis/stats/growth.hpp"

namespace rdbkit {

// One HTML file that needs nothing else. All but the treemap and the sorting works without its script.
std::string stats_page(const Stats& stats, const Growth* growth);

}  // namespace rdbkit
