#include "lib/snapshot/decode/fast_item_skipper.hpp"

#include "lib/snapshot/decode/field_reader.hpp"

namespace rdbkit {

FastItemSkipper::Run FastItemSkipper::Run::then(const Run& next) const {
  return {size + next.size, cells + next.cells, next.cells > 0 ? next.size_of_last_cell : size_of_last_cell};
}

FastItemSkipper::FastItemSkipper(Layout layout)
    : is_known_(layout != Layout::zset_text_scores),
      has_kind_(layout == Layout::quicklist_listpacks),
      score_size_(layout == Layout::zset ? sizeof(double) : 0),
      cells_in_item_(layout == Layout::hash || value_type(layout).type == Type::stream ? 2 : 1) {}

// 0 if no usual cell starts there.
[[gnu::always_inline]] inline std::size_t FastItemSkipper::end_of_cell(std::string_view bytes,
                                                                       std::size_t at) const {
  constexpr std::size_t looked_at = 1 + 8;
  if (bytes.size() - at < looked_at) return 0;
  if (has_kind_ && byte_at(&bytes[at++]) != quicklist_packed_node) return 0;
  // Cells of one value are alike, so a branch for the short ones is quicker than the helper, which has none.
  const std::size_t first = byte_at(&bytes[at]);
  const std::size_t size = first < 0x40 ? 1 + first : FieldReader::fast_string_size(&bytes[at]);
  at += size + score_size_;
  return size == 0 || at > bytes.size() ? 0 : at;
}

FastItemSkipper::Run FastItemSkipper::run(std::string_view bytes, std::size_t goal, std::uint64_t max_cells) const {
  Run run;
  while (is_known_ && run.size < goal && run.cells < max_cells) {
    const std::size_t end = end_of_cell(bytes, run.size);
    if (end == 0) break;
    run = {end, run.cells + 1, end - run.size};
  }
  return run;
}

// Long cells get no guess. They are few, and so quickly passed in turn.
std::optional<std::size_t> FastItemSkipper::guess_cell_start(std::string_view bytes) const {
  constexpr std::size_t farthest_start = 256;
  constexpr std::uint64_t cells_in_a_row = 64;
  constexpr std::size_t longest_row = 16 * kib;
  for (std::size_t start = 0; start < std::min(bytes.size(), farthest_start); ++start) {
    const Run row = run(bytes.substr(start), longest_row, cells_in_a_row);
    if (row.cells == cells_in_a_row) return start + row.size;
  }
  return std::nullopt;
}

}  // namespace rdbkit
