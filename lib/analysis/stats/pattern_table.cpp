#include "analysis/stats/pattern_table.hpp"

#include <algorithm>
#include <unordered_set>

namespace rdbkit {
namespace {

constexpr std::size_t capacity = 16384;

}  // namespace

PatternCount& PatternTable::count_of(const Hashed& pattern) {
  const auto found = counts_.find(pattern);
  if (found != counts_.end()) return found->second;
  return counts_.emplace(pattern.text, PatternCount{.has_gap = has_folded_}).first->second;
}

void PatternTable::add(const Hashed& pattern, const Tally& tally) {
  count_of(pattern).tally += tally;
  fold_if_full();
}

void PatternTable::add(const std::vector<Pattern>& report) {
  std::unordered_set<const PatternCount*> in_report;
  bool report_has_folded = false;
  for (const auto& [text, count] : report) {
    in_report.insert(&(count_of(Hashed(text)) += count));
    report_has_folded |= count.is_folded;
  }
  if (report_has_folded) {
    for (auto& [text, count] : counts_) count.has_gap |= !in_report.contains(&count);
    has_folded_ = true;
  }
  fold_if_full();
}

std::vector<Pattern> PatternTable::folded_to(std::size_t most) const {
  std::vector<Pattern> patterns;
  patterns.reserve(counts_.size());
  for (const auto& [text, count] : counts_) patterns.push_back({text, count});
  fold_patterns(patterns, syntax_, most);
  return patterns;
}

void PatternTable::fold_if_full() {
  if (counts_.size() < capacity) return;
  std::vector<Pattern> patterns = folded_to(capacity / 4);
  counts_.clear();
  for (Pattern& pattern : patterns) counts_.emplace(std::move(pattern.text), pattern.count);
  has_folded_ = true;
}

std::vector<Pattern> PatternTable::report() const {
  std::vector<Pattern> patterns = folded_to(most_reported);
  mark_approximate(patterns, syntax_);
  return patterns;
}

}  // namespace rdbkit
