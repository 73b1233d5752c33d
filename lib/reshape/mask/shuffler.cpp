#include "lib/reshape/mask/shuffler.hpp"

namespace rdbkit {
namespace {

constexpr std::uint32_t masking_purpose = 2;
constexpr unsigned max_bits_of_few = 10;

// One hash has enough bits to choose among all the orders of so many.
constexpr std::uint64_t max_dealt = 13;

// Follows one card through a Fisher-Yates shuffle.
std::uint64_t place_after_dealing(std::uint64_t place, std::uint64_t count, std::uint64_t noise) {
  for (std::uint64_t last = 1; last < count; ++last) {
    const std::uint64_t other = (noise >> 16) * (last + 1) >> 48;
    noise *= last + 1;
    const std::uint64_t swapped = place == other ? last : place;
    place = place == last ? other : swapped;
  }
  return place;
}

}  // namespace

Shuffler::Shuffler(std::string_view seed) : hash_(seed, masking_purpose) {}

std::uint64_t Shuffler::shuffle(std::uint64_t number, std::uint64_t count, std::uint64_t context) const {
  if (count == 1) return 0;
  const auto noise_at = [&](std::uint64_t index) { return hash_(count + (context << 32), index); };
  if (count <= max_dealt) return place_after_dealing(number, count, noise_at(0));

  const auto bits = static_cast<unsigned>(std::bit_width(count - 1));
  const unsigned rounds = bits <= max_bits_of_few ? rounds_for_few : rounds_for_many;
  const unsigned low_bits = bits / 2;
  const std::uint64_t low_mask = (std::uint64_t{1} << low_bits) - 1;
  const std::uint64_t high_mask = (std::uint64_t{1} << (bits - low_bits)) - 1;
  std::uint64_t low = number & low_mask;
  std::uint64_t high = number >> low_bits;
  // The network works on whole bits. To go on until the result is in range again gives a permutation of the range.
  do {
    for (unsigned round = 0; round < rounds; round += 2) {
      high = (high + noise_at(low * rounds + round)) & high_mask;
      low = (low + noise_at(high * rounds + round + 1)) & low_mask;
    }
    number = high << low_bits | low;
  } while (number >= count);
  return number;
}

}  // namespace rdbkit
