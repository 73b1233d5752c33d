#pragma once

#include "lib/analysis/stats/stats.hpp"
#include "lib/base/input_losses.hpp"
#include "lib/snapshot/records/data_set.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

struct CollectOptions {
  Filter filter;  // With the server's target and settings. The method gives its allocator.
  std::set<std::string, std::less<>> watched_names;  // As far as KeyFacts has them.
  Resources resources;
  // If it is set, each pattern gets its schema, and this hears of the values that could not be decoded.
  InputLosses* schema_losses = nullptr;
};

// Reads the input once. The tables of its databases are sized for the keys that pass the filter.
Stats collect_stats(DataSet& input, const StatsMethod& method, const CollectOptions& options);

}  // namespace rdbkit
