#pragma once

#include <cstdint>

namespace rdbkit {

// The sums over some keys.
struct Tally {
  std::uint64_t keys = 0;
  std::uint64_t elements = 0;
  std::uint64_t file_bytes = 0;
  std::uint64_t memory_bytes = 0;
  // Of those, with an expiry. Reports keep these for patterns.
  std::uint64_t expiring_keys = 0;
  std::uint64_t expiring_bytes = 0;

  Tally& operator+=(const Tally& more) {
    keys += more.keys;
    elements += more.elements;
    file_bytes += more.file_bytes;
    memory_bytes += more.memory_bytes;
    expiring_keys += more.expiring_keys;
    expiring_bytes += more.expiring_bytes;
    return *this;
  }
  friend bool operator==(const Tally&, const Tally&) = default;
};

}  // namespace rdbkit
