#include "reshape/mask/shuffler.hpp"

namespace rdbkit {
namespace {

constexpr std::uint32_t masking_purpose = 2;
constexpr unsigned most_bits_of_few = 10;
// The most entries that a PreparedShuffle has for its results, and for each round's noise. A larger table would
// miss the cache, which takes longer than a hash.
constexpr std::uint64_t most_prepared_results = 1 << 13;
constexpr std::uint64_t most_prepared_halves = 1 << 13;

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

std::uint64_t Shuffler::shuffle(std::uint64_t number, std::uint64_t count, std::uint64_t context) const {
  if (count == 1) return 0;
  const auto noise_at = [&](std::uint64_t index) { return hash_(count + (context << 32), index); };
  if (count <= most_dealt) return place_after_dealing(number, count, noise_at(0));
  const FeistelNetwork network(count);
  if (network.bits <= most_bits_of_few) return network.run<rounds_for_few>(number, noise_at);
  return network.run<usual_rounds>(number, noise_at);
}

FeistelNetwork::FeistelNetwork(std::uint64_t numbers)
    : count(numbers),
      bits(static_cast<unsigned>(std::bit_width(count - 1))),
      low_bits(bits / 2),
      low_mask((std::uint64_t{1} << low_bits) - 1),
      high_mask((std::uint64_t{1} << (bits - low_bits)) - 1) {}

PreparedShuffle::PreparedShuffle(const Shuffler& shuffler, std::uint64_t count)
    : shuffler_(shuffler), network_(count) {
  if (network_.bits > most_bits_of_few && network_.high_mask < most_prepared_halves) {
    noise_.resize((network_.high_mask + 1) * Shuffler::usual_rounds);
    for (std::uint64_t index = 0; index < noise_.size(); ++index)
      noise_[index] = static_cast<std::uint16_t>(shuffler.hash()(count, index));
  }
  if (count > most_prepared_results) return;
  results_.reserve(count);
  while (results_.size() < count) results_.push_back(static_cast<std::uint16_t>((*this)(results_.size())));
}

// The first loop has no branch to mispredict, so the look-ups of many numbers overlap.
[[gnu::flatten]] void PreparedShuffle::shuffle_all(std::span<std::uint64_t> numbers) const {
  if (noise_.empty() || !results_.empty()) {
    for (std::uint64_t& number : numbers) number = (*this)(number);
    return;
  }
  const FeistelNetwork network = network_;
  const auto noise_at = [noise = noise_.data()](std::uint64_t index) { return noise[index]; };
  for (std::uint64_t& number : numbers) number = network.run_once<Shuffler::usual_rounds>(number, noise_at);
  for (std::uint64_t& number : numbers) {
    if (number >= network.count) number = network.run<Shuffler::usual_rounds>(number, noise_at);
  }
}

}  // namespace rdbkit
