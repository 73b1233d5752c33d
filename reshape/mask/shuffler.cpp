#include "reshape/mask/shuffler.hpp"

namespace rdbkit {
namespace {

constexpr std::uint32_t masking_purpose = 2;
constexpr std::uint64_t largest_remembered_half = UINT16_MAX;

// One hash has enough bits to choose among all the orders of so many.
constexpr std::uint64_t most_dealt = 13;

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

// The network works on whole bits. To go on until the result is in range again gives a permutation of the range.
std::uint64_t Shuffler::shuffle(std::uint64_t number, std::uint64_t count, std::uint64_t context,
                                std::vector<std::uint16_t>* memory) const {
  if (count <= most_dealt)
    return place_after_dealing(number, count, hash_(count + (context << 32), std::uint64_t{0}));
  const auto bits = static_cast<unsigned>(std::bit_width(count - 1));
  const unsigned low_bits = bits / 2;
  const std::uint64_t low_mask = (std::uint64_t{1} << low_bits) - 1;
  const std::uint64_t high_mask = (std::uint64_t{1} << (bits - low_bits)) - 1;
  const std::uint64_t rounds = bits <= 10 ? rounds_for_few : usual_rounds;
  const auto noise = [&](std::uint64_t round, std::uint64_t half) {
    return hash_(count + (context << 32), half * rounds + round);
  };
  const auto run = [&](const auto& noise_of) {
    do {
      std::uint64_t low = number & low_mask;
      std::uint64_t high = number >> low_bits;
      for (std::uint64_t round = 0; round < rounds; round += 2) {
        high = (high + noise_of(round, low)) & high_mask;
        low = (low + noise_of(round + 1, high)) & low_mask;
      }
      number = high << low_bits | low;
    } while (number >= count);
    return number;
  };
  if (memory == nullptr || high_mask > largest_remembered_half) return run(noise);
  if (memory->empty()) {
    memory->resize((high_mask + 1) * rounds);
    for (std::size_t index = 0; index < memory->size(); ++index)
      (*memory)[index] = static_cast<std::uint16_t>(noise(index % rounds, index / rounds));
  }
  return run([&](std::uint64_t round, std::uint64_t half) { return (*memory)[half * rounds + round]; });
}

}  // namespace rdbkit
