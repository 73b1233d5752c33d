#include "lib/analysis/stats/pattern_table.hpp"

#include <algorithm>

namespace rdbkit {

PatternTable::PatternTable(KeySyntax syntax) : syntax_(std::move(syntax)) {}

std::uint16_t& PatternTable::place_of(const Hashed& pattern) {
  for (std::size_t at = pattern.digest.high;; ++at) {
    std::uint16_t& place = places_[at % (2 * capacity)];
    if (place == vacant || digests_[place] == pattern.digest) return place;
  }
}

std::size_t PatternTable::index_of(const Hashed& pattern) {
  std::uint16_t& place = place_of(pattern);
  if (place == vacant) {
    place = static_cast<std::uint16_t>(patterns_.size());
    patterns_.push_back({std::string(pattern.text), {.has_gap = has_folded_}});
    digests_.push_back(pattern.digest);
  }
  return place;
}

std::size_t PatternTable::add_worker() {
  sums_by_worker_.emplace_back();
  return sums_by_worker_.size() - 1;
}

void PatternTable::add(std::size_t worker, const Hashed& pattern, const Tally& tally) {
  if (patterns_.size() == capacity) make_room();
  const std::size_t known = patterns_.size();
  const std::size_t index = index_of(pattern);
  if (index == known) {
    patterns_.back().count.tally = tally;  // Many patterns never have a second key, and so need no more room.
    return;
  }
  std::vector<Tally>& sums = sums_by_worker_[worker];
  if (index >= sums.size()) sums.resize(index + 1);
  sums[index] += tally;
}

void PatternTable::add(const std::vector<Pattern>& report) {
  if (patterns_.size() + report.size() > capacity) make_room();
  std::vector<bool> is_in_report(capacity);
  bool report_has_folded = false;
  for (const auto& [text, count] : report) {
    const std::size_t index = index_of(Hashed(text));
    patterns_[index].count += count;
    is_in_report[index] = true;
    report_has_folded |= count.is_folded;
  }
  if (!report_has_folded) return;
  for (std::size_t index = 0; index < patterns_.size(); ++index) {
    patterns_[index].count.has_gap |= !is_in_report[index];
  }
  has_folded_ = true;
}

void PatternTable::fold_to(std::size_t maximum) {
  for (std::vector<Tally>& sums : sums_by_worker_) {
    for (std::size_t index = 0; index < sums.size(); ++index) patterns_[index].count.tally += sums[index];
    sums.clear();
  }
  fold_patterns(patterns_, syntax_, maximum);
  std::fill(places_.begin(), places_.end(), vacant);
  digests_.clear();
  for (std::size_t index = 0; index < patterns_.size(); ++index) {
    patterns_[index].count.has_gap &= has_folded_;  // The first fold sees all the keys so far.
    const Hashed pattern(patterns_[index].text);
    place_of(pattern) = static_cast<std::uint16_t>(index);
    digests_.push_back(pattern.digest);
  }
}

void PatternTable::make_room() {
  fold_to(capacity / 4);
  has_folded_ = true;
}

std::vector<Pattern> PatternTable::report() {
  fold_to(max_reported);
  mark_approximate(patterns_, syntax_);
  return patterns_;
}

}  // namespace rdbkit
