// Where the memory of some snapshots goes. Every part can be added to its like, which is how threads, files and
// stored reports are all brought together.
#pragma once

#include <map>

#include "lib/analysis/memory/packing.hpp"
#include "lib/analysis/stats/pattern_table.hpp"
#include "lib/analysis/stats/top_keys.hpp"
#include "lib/snapshot/spec/allocator.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

// When a key expires, seen from the time that its snapshot was saved.
struct ExpiryBand {
  std::string_view name;
  std::string_view description;
  std::uint64_t under_ms = 0;  // For the bands of the future.
};

constexpr std::uint64_t day_ms = 86'400'000;
constexpr auto expiry_bands = std::to_array<ExpiryBand>({
    {"none", "never"},
    {"past", "already past"},
    {"minute", "within a minute", 60'000},
    {"hour", "within an hour", 3'600'000},
    {"day", "within a day", day_ms},
    {"week", "within a week", 7 * day_ms},
    {"month", "within 30 days", 30 * day_ms},
    {"year", "within a year", 365 * day_ms},
    {"later", "in a year or more", UINT64_MAX},
    {"undated", "at some time; the file has no save time"},
});
constexpr std::size_t no_expiry_band = 0;
constexpr std::size_t past_band = 1;
constexpr std::size_t undated_band = expiry_bands.size() - 1;

// The keys of one type that the same settings would pack.
struct Advice {
  Packing packing;  // With the most that any of them needs.
  std::uint64_t keys = 0;
  std::uint64_t saved_bytes = 0;
};

struct FileSummary {
  std::string name;
  std::string release;  // That its memory was estimated for.
  Tally total;
  std::uint64_t slots = 0;  // That its keys are in.
  std::optional<UnixMs> saved_at_ms;
  std::optional<std::uint64_t> used_memory;  // What the server said of itself, buffers and all.
  bool is_cluster_node = false;              // By its own word, which only newer releases give.
  bool is_for_target = false;                // The release loads it, and has not written it.
};

// The choices that the figures depend on.
struct StatsMethod {
  static constexpr std::size_t longest_top = 10'000;

  Allocator allocator = ServerModel().allocator;
  KeySyntax syntax;
  std::size_t top = longest_top;
};

struct Stats {
  struct Database {
    Tally tally;
    std::uint64_t expiring_keys = 0;
  };
  struct Slot {
    std::uint64_t keys = 0;
    std::uint64_t memory_bytes = 0;

    void operator+=(const Slot& more) { *this = {keys + more.keys, memory_bytes + more.memory_bytes}; }
  };

  explicit Stats(const StatsMethod& chosen) : method(chosen), top_keys(rankings.size(), TopKeys(chosen.top)) {}

  StatsMethod method;
  std::vector<FileSummary> files;
  std::vector<std::string> unread_files;  // That a run over a fleet had to leave out.
  std::vector<std::string> omissions;     // Other data that the inputs lack, in words.
  bool is_from_first_model = false;       // In part. Then the patterns do not tell what expires.
  std::uint64_t filtered_keys = 0;
  // What belongs to no key: a database's tables in memory, and the other records in a file.
  Tally overhead;

  // Each of these has every key once.
  std::map<std::uint64_t, Database> databases;
  std::map<std::pair<Type, Encoding>, Tally> types;
  std::array<Tally, expiry_bands.size()> expiry;
  std::vector<Slot> slots = std::vector<Slot>(slot_count);
  std::vector<Pattern> patterns;
  Spelling spelling = spelling_of_stats;  // Of the patterns.

  std::vector<TopKeys> top_keys;  // For each ranking.
  std::vector<Advice> advice;
  std::vector<KeyFacts> watched_keys;  // Those that were asked for. No report keeps them.

  bool is_partial() const;
  Tally of_keys() const;
  Tally total() const { return of_keys() += overhead; }
  std::vector<KeyFacts> top(Ranking ranking) const {
    return top_keys[static_cast<std::size_t>(ranking)].best_first();
  }

  void add(const Advice& more);
  // All but the patterns, which need a PatternTable.
  void add_counts(const Stats& more);
};

// Adds up the stats of files, whether they were just made or were stored.
class StatsSum {
 public:
  // No figure of a report may be larger, so that the sum of two cannot wrap.
  static constexpr std::uint64_t largest_figure = std::uint64_t{1} << 60;

  explicit StatsSum(const StatsMethod& method) : sum_(method), patterns_(method.syntax) {}

  const StatsMethod& method() const { return sum_.method; }
  // Throws bad_argument if they were made by another method. The two kinds of jemalloc can be added, since either
  // has been the default.
  void add(const Stats& more);
  const Stats& result();

 private:
  void add_patterns(const Stats& more);

  Stats sum_;
  PatternTable patterns_;
};

}  // namespace rdbkit
