// Making many patterns into few. Names such as "ann" and "bob" look like any other word, and only their number
// shows that they are identifiers. No key is dropped: it moves to a wider pattern, which still matches it.
//
// A table is folded whenever 16,384 patterns have gathered, and at the end of each file, which is read only once.
// If a word that was folded turns out later to be large, its earlier keys stay under the wider pattern, and both
// are marked as approximate. Patterns that are joined add up their schemas.
#pragma once

#include <memory>

#include "lib/analysis/schema/schema.hpp"
#include "lib/analysis/stats/key_pattern.hpp"
#include "lib/analysis/stats/tally.hpp"

namespace rdbkit {

struct PatternCount {
  Tally tally;
  // It holds keys of narrower patterns.
  bool is_folded = false;
  // Some keys were counted where it was not listed and other patterns had been folded, so it may have been too.
  bool has_gap = false;
  // Some of its keys may be counted under a wider pattern, or it may hold some of a narrower one that is listed.
  bool is_approximate = false;
  // It has keys from a report of the first spelling, which may have another pattern today.
  bool is_respelled = false;
  // Only if it was asked for. Copies share it, so change it through own_schema().
  std::shared_ptr<Schema> schema;

  Schema& own_schema();
  // It leaves has_gap as it is.
  PatternCount& operator+=(const PatternCount& more);
};

struct Pattern {
  std::string text;
  PatternCount count;
};

// Whether folding can have turned the narrow pattern into the wide one.
bool covers(std::span<const Splitter::Segment> wide, std::span<const Splitter::Segment> narrow);

// Leaves `maximum` patterns or fewer, the largest in memory first. The order that they come in does not matter.
void fold_patterns(std::vector<Pattern>& patterns, const KeySyntax& syntax, std::size_t maximum);

// Turns the gaps that can have changed a figure into is_approximate, and forgets the rest.
void mark_approximate(std::vector<Pattern>& patterns, const KeySyntax& syntax);

}  // namespace rdbkit
