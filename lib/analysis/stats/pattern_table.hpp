#pragma once

#include "analysis/stats/pattern_folding.hpp"
#include "base/digest.hpp"

namespace rdbkit {

// The sums for each pattern, in bounded memory: a table that fills up is folded. The result depends on what was
// added and in which order, and on nothing else. It is for one thread at a time.
class PatternTable {
 public:
  static constexpr std::size_t most_reported = 1000;

  // A pattern with its digest, which a worker computes before it takes its turn at the table.
  struct Hashed {
    explicit Hashed(std::string_view pattern) : text(pattern), digest(digest_of(pattern)) {}

    std::string_view text;
    Digest digest;
  };

  explicit PatternTable(KeySyntax syntax) : syntax_(std::move(syntax)) {}

  // Each worker has sums of its own, so that they do not move between the cores' caches at every turn.
  std::size_t add_worker();
  void add(std::size_t worker, const Hashed& pattern, const Tally& tally);
  // Adds what another table has reported, which is `most_reported` patterns at most.
  void add(const std::vector<Pattern>& report);
  // Once all is added: `most_reported` or fewer, the largest in memory first.
  std::vector<Pattern> report();

 private:
  static constexpr std::size_t capacity = 16384;
  static constexpr std::uint16_t vacant = UINT16_MAX;

  std::uint16_t& place_of(const Hashed& pattern);
  std::size_t index_of(const Hashed& pattern);
  void fold_to(std::size_t most);
  void make_room();

  KeySyntax syntax_;
  std::vector<Pattern> patterns_;
  std::vector<Digest> digests_;  // Theirs, which take far less of the cache.
  std::vector<std::uint16_t> places_ = std::vector<std::uint16_t>(2 * capacity, vacant);  // Indexes, by hash.
  std::vector<std::vector<Tally>> sums_by_worker_;  // By index, and not yet in patterns_.
  bool has_folded_ = false;
};

}  // namespace rdbkit
