#pragma once

#include "formats/text/palette.hpp"
#include "lib/analysis/stats/growth.hpp"

namespace rdbkit {

// The report for a terminal. What matters most comes last, and so stays on a screen of 24 lines.
// Its sentences are broken to fit the columns. A row of a table stays whole.
std::string stats_text(const Stats& stats, const Growth* growth, const Palette& colours, std::size_t columns);

}  // namespace rdbkit
