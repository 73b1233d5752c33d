#include "reshape/mask/shuffler.hpp"

#include <algorithm>

namespace rdbkit {
namespace {

constexpr std::uint32_t masking_purpose = 2;
// Short halves mix slowly.
constexpr unsigned usual_rounds = 4;
constexpr unsigned rounds_for_few = 8;
constexpr std::uint64_t largest_remembered_half = UINT16_MAX;

// It needs only to tell different rows apart.
std::uint64_t context_of(std::span<const std::uint16_t> radices) {
  std::uint64_t context = 0;
  for (const std::uint16_t radix : radices) context = std::rotl(context, 5) + radix;
  return context;
}

}  // namespace

Shuffler::Shuffler(std::string_view seed) : hash_(seed, masking_purpose) {}

// The network works on whole bits. To go on until the result is in range again gives a permutation of the range.
std::uint64_t Shuffler::shuffle(std::uint64_t number, std::uint64_t count, std::uint64_t context,
                                std::vector<std::uint16_t>* memory) const {
  if (count <= 1) return number;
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

[[gnu::flatten]] void Shuffler::shuffle(std::span<std::uint16_t> digits,
                                        std::span<const std::uint16_t> radices) const {
  if (digits.size() == 1) {
    digits[0] = static_cast<std::uint16_t>(shuffle(digits[0], radices[0], 1));
    return;
  }
  const std::uint64_t context = context_of(radices);
  const std::size_t middle = digits.size() / 2;
  for (unsigned round = 0; round < (digits.size() <= 3 ? rounds_for_few : usual_rounds); ++round) {
    const bool changes_end = round % 2 == 0;
    const std::span<const std::uint16_t> source = changes_end ? digits.first(middle) : digits.subspan(middle);
    const std::uint64_t origin =
        hash_(context + round, {reinterpret_cast<const char*>(source.data()), source.size_bytes()});
    // The noise is a fraction. Each digit takes the whole part of it times its radix, and so uses up some bits.
    constexpr std::uint64_t most_taken = std::uint64_t{1} << 40;
    std::uint64_t noise = origin;
    std::uint64_t taken = 1;
    for (std::size_t index = changes_end ? middle : 0; index < (changes_end ? digits.size() : middle); ++index) {
      if (taken > most_taken) {
        noise = hash_(origin, std::uint64_t{index});
        taken = 1;
      }
      const std::uint64_t radix = radices[index];
      const std::uint64_t sum = digits[index] + ((noise >> 16) * radix >> 48);
      digits[index] = static_cast<std::uint16_t>(std::min(sum, sum - radix));
      noise *= radix;
      taken *= radix;
    }
  }
}

}  // namespace rdbkit
