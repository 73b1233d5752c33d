#pragma once

#include "lib/analysis/diff/sequence.hpp"

namespace rdbkit {

// Items that lie next to each other in both of two sequences.
struct SharedRun {
  std::uint64_t before_index = 0;
  std::uint64_t after_index = 0;
  std::uint64_t count = 0;
};

// How many items, up to `maximum`, the two have in common from these places on, or back from them.
std::uint64_t common_items_from(const Sequence& before, const Sequence& after, SharedRun place,
                                std::uint64_t maximum);
std::uint64_t common_items_up_to(const Sequence& before, const Sequence& after, SharedRun place,
                                 std::uint64_t maximum);

// A long run within the two sides of the edit, such as what stayed in a queue. It takes linear time and little
// memory, and may miss a run that is short, unless that touches an end of `before`. The count is 0 if none is found.
SharedRun find_long_run(const Sequence& before, const Sequence& after, const Edit& within);

// What is left of the edit, in front of the run and behind it.
std::vector<Edit> edits_around(const SharedRun& run, const Edit& whole);

}  // namespace rdbkit
