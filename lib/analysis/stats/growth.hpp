// What has changed between two reports.
#pragma once

#include "lib/analysis/stats/stats.hpp"

namespace rdbkit {

struct Growth {
  // Of the keys that have something in common.
  struct Row {
    std::int64_t keys() const { return static_cast<std::int64_t>(now.keys - before.keys); }
    std::int64_t memory_bytes() const { return static_cast<std::int64_t>(now.memory_bytes - before.memory_bytes); }
    bool has_changed() const { return keys() != 0 || memory_bytes() != 0; }
    Row& operator+=(const Row& more);

    std::string name;
    Tally before;
    Tally now;
    // It has several patterns, which the two reports do not both tell apart.
    bool is_joined = false;
    // A small part of its change may belong to a wider or a narrower pattern.
    bool is_approximate = false;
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
  // The rows of `patterns`, and those that have not changed.
  std::vector<Row> all_patterns;
  std::uint64_t unlisted_keys = 0;  // That have grown too, and for which `keys` has no room.
  // There may be more still, since a side does not give the sizes of all its large keys.
  bool has_unchecked_keys = false;
  // Why the two are not quite comparable.
  std::vector<std::string> doubts;
};

// `has_watched` if the older one was made with a watch on the newer one's largest keys.
Growth growth_between(const Stats& older, const Stats& newer, bool has_watched, std::size_t max_keys);

}  // namespace rdbkit
