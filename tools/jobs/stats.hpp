#pragma once

#include "lib/analysis/stats/growth.hpp"
#include "tools/jobs/inputs.hpp"

namespace rdbkit {

struct StatsRequest : InputRequest {
  std::optional<std::string> since;
  std::size_t top = 100;
  std::vector<std::string> separator;
  bool schema = false;

  std::optional<std::string> html;
  bool full_names = false;
  bool replace = false;
};

struct StatsResult {
  Stats stats;
  std::optional<Growth> growth;
  bool is_whole = true;  // Whether all could be read and searched, or was left out with consent.
};

// It writes the page, if one is asked for. If not, it sees to it that standard output is no input.
StatsResult run_stats(const StatsRequest& request);

}  // namespace rdbkit
