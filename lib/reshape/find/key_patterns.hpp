// The patterns of a data set's keys, as `stats` finds them, and the one that each key belongs to.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "lib/analysis/stats/pattern_folding.hpp"
#include "lib/base/digest.hpp"
#include "lib/snapshot/records/data_set.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// One more reading of each, which must be rereadable.
void scan_each(std::span<DataSet* const> inputs, unsigned threads, const ConsumerFactory& make_consumer);

class KeyPatterns {
 public:
  // `on_record` sees them all, from any thread.
  KeyPatterns(std::span<DataSet* const> inputs, unsigned threads,
              const std::function<void(const Record&)>& on_record = {});

  const std::vector<Pattern>& all() const { return patterns_; }

  // For one thread.
  class Matcher {
   public:
    explicit Matcher(const KeyPatterns& patterns) : patterns_(patterns) {}

    // Of the narrowest that matches. all().size() if none does.
    std::size_t index_of(std::string_view key);

   private:
    static constexpr std::size_t places = 16384;
    struct Match {
      Digest own_pattern;
      std::size_t index = SIZE_MAX;
    };

    const KeyPatterns& patterns_;
    std::vector<Match> matches_ = std::vector<Match>(places);  // The latest of each hash.
  };

 private:
  std::size_t index_for(std::string_view own_pattern) const;
  std::size_t find(const std::string& start, std::span<const Splitter::Segment> rest) const;

  KeySyntax syntax_;
  std::vector<Pattern> patterns_;
  std::unordered_map<std::string_view, std::size_t> indexes_;
  std::unordered_set<std::string_view> starts_;  // Of the patterns, up to each separator.
};

}  // namespace rdbkit
