#pragma once

#include <cstdint>

namespace rdbkit {

// The sums over some keys.
struct Tally {
  std::uint64_t keys = 0;
  std::uint64_t elements = 0;
  std::uint64_t file_bytes = 0;
  std::uint64_t memory_bytes = 0;

  Tally& operator+=(const Tally& more) {
    keys += more.keys;
    elements += more.elements;
    file_bytes += more.file_bytes;
    memory_bytes += more.memory_bytes;
    return *this;
  }
  friend bool operator==(const Tally&, const Tally&) = default;
};

}  // namespace rdbkit
