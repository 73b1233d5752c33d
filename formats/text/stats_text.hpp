#pragma once

#include "analysis/stats/stats.hpp"
#include "text/palette.hpp"

namespace rdbkit {

// The report for a terminal.
std::string stats_text(const Stats& stats, const Palette& colours);

}  // namespace rdbkit
