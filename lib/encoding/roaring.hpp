// A Roaring bitmap in its portable 64-bit form. Member v is  high << 32 | key << 16 | low.
//
//   buckets:u64, buckets x { high:u32, cookie, n x { key:u16, cardinality - 1:u16 }, [n x offset:u32], containers }
//   cookie      12346:u32 n:u32   |   12347:u16  n - 1:u16  a flag bit for each container that is runs
//   container   runs:u16, runs x { start:u16, length - 1:u16 }   |   8192 bytes of bits   |   up to 4096 x low:u16
//
// The offsets are left out after 12347 if n is below 4. Everything ascends.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

namespace rdbkit {

// Checks the whole blob, and gives its members in order, as runs from `first` to `last`. Throws bad_bitmap.
void walk_roaring(std::string_view blob,
                  const std::function<void(std::uint64_t first, std::uint64_t last)>& on_run);

}  // namespace rdbkit
