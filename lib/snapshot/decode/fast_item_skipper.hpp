// A quick way over the items of a long value. Like FastKeySkipper, it serves only to find where a batch ends.
//
// An item is one cell, or for a hash or a stream two. A cell is:  [kind of node] string [score]
#pragma once

#include <optional>
#include <string_view>

#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

class FastItemSkipper {
 public:
  struct Run {
    std::size_t size = 0;
    std::uint64_t cells = 0;
    std::size_t size_of_last_cell = 0;

    // With the run that starts where this one ends.
    Run then(const Run& next) const;
  };

  // The layout must have parts.
  explicit FastItemSkipper(Layout layout);

  // It goes on to no cell that starts at `goal` or later.
  Run run(std::string_view bytes, std::size_t goal, std::uint64_t max_cells = UINT64_MAX) const;
  // For bytes from the middle of the value: a place near their start where a cell very likely starts.
  std::optional<std::size_t> guess_cell_start(std::string_view bytes) const;
  std::uint64_t cells_in_item() const { return cells_in_item_; }

 private:
  std::size_t end_of_cell(std::string_view bytes, std::size_t at) const;

  bool is_known_;
  bool has_kind_;
  std::size_t score_size_;
  std::uint64_t cells_in_item_;
};

}  // namespace rdbkit
