// An array of Redis 8.8 as a server holds it: strings at any indexes, with gaps between them.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "snapshot/records/record_reader.hpp"

namespace rdbkit {

struct ArrayObject {
  static constexpr std::uint64_t greatest_index = UINT64_MAX - 1;

  // Reads the value of the reader's current key.
  static ArrayObject load(RecordReader& reader);

  std::uint64_t size() const { return slots.size(); }
  // The highest index, and one more.
  std::uint64_t span() const { return slots.empty() ? 0 : slots.rbegin()->first + 1; }
  void walk(ValueVisitor& visitor) const;

  std::map<std::uint64_t, std::string> slots;
  std::optional<std::uint64_t> insert_position;
};

}  // namespace rdbkit
