// What has changed between two reports.
#pragma once

#include "analysis/stats/stats.hpp"

namespace rdbkit {

struct Growth {
  // Of the keys that have something in common.
  struct Row {
    std::int64_t keys() const { return static_cast<std::int64_t>(now.keys - before.keys); }
    std::int64_t memory_bytes() const { return static_cast<std::int64_t>(now.memory_bytes - before.memory_bytes); }

    std::string name;
    Tally before;
    Tally now;
  };

  struct Key {
    KeyFacts facts;
    std::uint64_t grown_by = 0;
    bool is_new = false;
    // The older report lists only its largest keys. This one was smaller than those, or not there.
    bool is_at_least = false;
  };

  std::vector<FileSummary> older_files;
  Row total;
  // Those that have changed, with the largest change in memory first.
  std::vector<Row> patterns;
  std::vector<Row> types;
  std::vector<Row> databases;
  std::vector<Key> keys;
  // For each pattern of the newer report, the row that it counts in. That may be a wider one.
  std::map<std::string, Row> rows_by_pattern;
  // Why the two are not quite comparable.
  std::vector<std::string> doubts;
};

// `has_watched` if the older one was made with a watch on the newer one's largest keys.
Growth growth_between(const Stats& older, const Stats& newer, bool has_watched, std::size_t most_keys);

}  // namespace rdbkit
