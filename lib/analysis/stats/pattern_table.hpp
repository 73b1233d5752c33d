#pragma once

#include <unordered_map>

#include "analysis/stats/pattern_folding.hpp"
#include "base/digest.hpp"

namespace rdbkit {

// The sums for each pattern, in bounded memory: a table that fills up is folded. The result depends on what was
// added and in which order, and on nothing else.
class PatternTable {
 public:
  static constexpr std::size_t most_reported = 1000;

  // A pattern with its hash, which a worker computes before it takes its turn at the table.
  struct Hashed {
    explicit Hashed(std::string_view pattern) : text(pattern), hash(digest_of(pattern).low) {}

    std::string_view text;
    std::size_t hash;
  };

  explicit PatternTable(KeySyntax syntax) : syntax_(std::move(syntax)) {}

  void add(const Hashed& pattern, const Tally& tally);
  // Adds what another table has reported.
  void add(const std::vector<Pattern>& report);
  // The largest in memory first.
  std::vector<Pattern> report() const;

 private:
  struct Hash {
    using is_transparent = void;
    std::size_t operator()(const Hashed& pattern) const { return pattern.hash; }
    std::size_t operator()(const std::string& text) const { return Hashed(text).hash; }
  };
  struct Equal {
    using is_transparent = void;
    bool operator()(const Hashed& left, const std::string& right) const { return left.text == right; }
    bool operator()(const std::string& left, const Hashed& right) const { return left == right.text; }
    bool operator()(const std::string& left, const std::string& right) const { return left == right; }
  };

  PatternCount& count_of(const Hashed& pattern);
  std::vector<Pattern> folded_to(std::size_t most) const;
  void fold_if_full();

  KeySyntax syntax_;
  std::unordered_map<std::string, PatternCount, Hash, Equal> counts_;
  bool has_folded_ = false;
};

}  // namespace rdbkit
