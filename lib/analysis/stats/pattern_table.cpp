#include "lib/analysis/stats/pattern_table.hpp"

#include <algorithm>

namespace rdbkit {
namespace {

constexpr std::size_t max_schema_bytes = 64 * mib;

std::size_t schema_bytes_of(const std::vector<Pattern>& patterns) {
  std::size_t bytes = 0;
  for (const Pattern& pattern : patterns) bytes += pattern.count.schema ? pattern.count.schema->memory_bytes() : 0;
  return bytes;
}

}  // namespace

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

void PatternTable::add_shape(const Hashed& pattern, const KeyShape& shape) {
  Schema& schema = patterns_[index_of(pattern)].count.own_schema();
  schema_bytes_ -= schema.memory_bytes();
  schema.add(shape);
  schema_bytes_ += schema.memory_bytes();
  limit_schemas();
}

void PatternTable::cut_schemas_to(std::size_t names) {
  for (Pattern& pattern : patterns_) {
    const Schema* const schema = pattern.count.schema.get();
    if (schema != nullptr && std::max(schema->fields.size(), schema->formats.size()) > names)
      pattern.count.own_schema().cut_to(names);
  }
  schema_bytes_ = schema_bytes_of(patterns_);
}

// Folding joins the lists of like patterns. After that the longest give way, as their names are the likeliest to be data.
void PatternTable::limit_schemas() {
  if (schema_bytes_ <= max_schema_bytes) return;
  if (patterns_.size() > max_reported) make_room();
  for (std::size_t names = max_schema_names; schema_bytes_ > max_schema_bytes / 2; names /= 2)
    cut_schemas_to(names);
}

void PatternTable::add(const std::vector<Pattern>& report) {
  limit_schemas();
  if (patterns_.size() + report.size() > capacity) make_room();
  std::vector<bool> is_in_report(capacity);
  bool report_has_folded = false;
  for (const auto& [text, count] : report) {
    const std::size_t index = index_of(Hashed(text));
    patterns_[index].count += count;
    is_in_report[index] = true;
    report_has_folded |= count.is_folded;
  }
  schema_bytes_ = schema_bytes_of(patterns_);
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
  schema_bytes_ = schema_bytes_of(patterns_);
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
  cut_schemas_to(max_schema_names);
  mark_approximate(patterns_, syntax_);
  return patterns_;
}

}  // namespace rdbkit
