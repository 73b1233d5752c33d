#pragma once

#include "analysis/stats/stats.hpp"
#include "snapshot/records/data_set.hpp"
#include "snapshot/records/filter.hpp"
#include "snapshot/records/scan.hpp"

namespace rdbkit {

struct CollectOptions {
  Filter filter;
  Settings settings;  // The server's, for advice, and for input that gives no encodings.
  Resources resources;
};

// Reads the input once. The tables of its databases are sized for the keys that pass the filter.
Stats collect_stats(DataSet& input, const StatsMethod& method, const CollectOptions& options);

}  // namespace rdbkit
