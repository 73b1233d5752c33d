#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lib/base/digest.hpp"
#include "lib/io/spool.hpp"

namespace rdbkit {

// The items of a list, spooled, with a digest of each.
class Sequence {
 public:
  // As many as are worth reading at once. Going back to the start of such a block is cheap.
  static constexpr std::uint64_t block_items = 4096;

  void clear();
  void append(std::string_view item);
  std::uint64_t size() const { return digests_.size() / sizeof(Digest); }

  std::vector<Digest> digests(std::uint64_t first, std::uint64_t count) const;
  // Cheapest when the calls ascend.
  void for_each(std::uint64_t first, std::uint64_t count, const std::function<void(std::string_view)>& visit);

 private:
  Spool items_;
  Spool digests_;
  std::vector<std::uint64_t> block_offsets_;  // In `items_`.
  std::optional<Input> cursor_;
  std::uint64_t cursor_index_ = 0;
};

// `before_count` items of one sequence give way to `after_count` items of the other.
struct Edit {
  std::uint64_t before_index = 0;
  std::uint64_t before_count = 0;
  std::uint64_t after_index = 0;
  std::uint64_t after_count = 0;
};

// The fewest items to remove and insert, in ascending runs. Where that would take too long to find, only the common
// start, the common end and one long run between them are kept.
std::vector<Edit> edits_between(const Sequence& before, const Sequence& after);
// The same for items in memory, in a time that is linear in their number. Past a few hundred edits, only the common
// start and the common end are kept.
std::vector<Edit> edits_between(std::span<const Digest> before, std::span<const Digest> after);

}  // namespace rdbkit
