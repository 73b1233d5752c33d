// An array of Redis 8.8 as a server holds it: strings at any indexes, with gaps between them.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

class ArrayObject {
 public:
  using Slots = std::map<std::uint64_t, std::string>;

  static constexpr std::uint64_t greatest_index = UINT64_MAX - 1;

  // Reads the value of the reader's current key.
  static ArrayObject load(RecordReader& reader);

  std::uint64_t size() const { return slots_.size(); }
  // The highest index, and one more.
  std::uint64_t span() const { return slots_.empty() ? 0 : slots_.rbegin()->first + 1; }
  // The sum of the values' sizes.
  std::uint64_t text_bytes() const { return text_bytes_; }
  const Slots& slots() const { return slots_; }
  void walk(ValueVisitor& visitor) const;

  // True if the slot was empty.
  bool set(std::uint64_t index, std::string value);
  // Both ends are included.
  void erase(std::uint64_t low, std::uint64_t high);

  std::optional<std::uint64_t> insert_position;

 private:
  Slots slots_;
  std::uint64_t text_bytes_ = 0;
};

}  // namespace rdbkit
