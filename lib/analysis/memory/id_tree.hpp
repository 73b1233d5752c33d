// The memory of a radix tree of stream IDs, as servers keep for a stream's nodes and for pending entries.
//
//   node     header:u32 | bytes | padding to 8 | pointers
//
// A branch has a byte and a pointer for each child. A run of bytes that nothing branches from is one node with one
// pointer. A leaf has no bytes, and points to its value.
#pragma once

#include <array>
#include <optional>

#include <rdbkit/value.hpp>

#include "lib/analysis/memory/memory_model.hpp"

namespace rdbkit {

// IDs come in ascending order, so all that is left of the path to the latest one is final, and is only a sum.
class IdTree {
 public:
  void add(const MemoryModel& model, StreamId id);
  std::uint64_t bytes(const MemoryModel& model) const;

  // What one more name adds to a tree of names. Those are few, so shared prefixes are not looked for.
  static std::uint64_t bytes_for_name(const MemoryModel& model, std::string_view name);

 private:
  static constexpr std::size_t id_size = 16;

  void close_path_from(const MemoryModel& model, std::size_t depth);

  std::optional<StreamId> latest_;
  std::array<std::uint16_t, id_size> children_{};  // Along the path to the latest ID; 0 where it does not branch.
  std::uint64_t closed_bytes_ = 0;
};

}  // namespace rdbkit
