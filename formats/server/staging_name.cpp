#include "formats/server/staging_name.hpp"

#include <vector>

#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t steering_letters = 5;

// Four bits to a byte.
std::string spread_bits(std::uint32_t bits, char base) {
  std::string bytes;
  for (; bytes.size() < steering_letters; bits >>= 4)
    bytes += static_cast<char>(base + static_cast<char>(bits & 0xF));
  return bytes;
}

// A CRC is linear: to flip certain bits at the end of any name flips the same bits of its slot.
std::uint32_t bits_that_flip(unsigned slot_bits) {
  static const std::vector<std::uint32_t> table = [] {
    std::vector<std::uint32_t> found(slot_count);
    std::uint32_t bits = 1;
    for (unsigned missing = slot_count - 1; missing > 0; ++bits) {
      const unsigned flipped = slot_of(spread_bits(bits, '\0'));
      if (flipped == 0 || found[flipped] != 0) continue;
      found[flipped] = bits;
      --missing;
    }
    return found;
  }();
  return table[slot_bits];
}

}  // namespace

std::string staging_name(std::string_view key) {
  const std::string name = std::string(key) + ":rdbkit-restoring:";
  // '@' and the 15 letters after it differ only in their low bits.
  const unsigned difference = slot_of(name + spread_bits(0, '@')) ^ slot_of(key);
  return name + spread_bits(bits_that_flip(difference), '@');
}

}  // namespace rdbkit
