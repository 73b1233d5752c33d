#include "reshape/mask/row_shuffler.hpp"

#include <algorithm>

namespace rdbkit {

void RowShuffler::mix(std::size_t middle, std::size_t row_size) {
  const KeyedHash& hash = shuffler_.hash();
  const auto add_noise = [&](std::size_t index, std::uint64_t value, std::uint64_t noise) {
    const std::uint64_t sum = value + high_half_of_product(noise, limbs_[index].range);
    return std::min(sum, sum - limbs_[index].range);
  };
  const unsigned rounds = row_size <= 3 ? Shuffler::rounds_for_few : Shuffler::usual_rounds;
  // Most words are this short, and their two limbs can stay in registers.
  if (limb_count_ == 2) {
    std::uint64_t first = values_[0];
    std::uint64_t second = values_[1];
    for (unsigned round = 0; round < rounds; round += 2) {
      second = add_noise(1, second, hash(context_ + round, first));
      first = add_noise(0, first, hash(context_ + round + 1, second));
    }
    values_[0] = first;
    values_[1] = second;
    return;
  }
  std::span<std::uint64_t> source = std::span(values_).first(middle);
  std::span<std::uint64_t> changed = std::span(values_).subspan(middle, limb_count_ - middle);
  for (unsigned round = 0; round < rounds; ++round, std::swap(source, changed)) {
    const std::uint64_t origin =
        hash(context_ + round, {reinterpret_cast<const char*>(source.data()), source.size_bytes()});
    const std::size_t start = round % 2 == 0 ? middle : 0;
    for (std::size_t index = 0; index < changed.size(); ++index)
      changed[index] =
          add_noise(start + index, changed[index], index == 0 ? origin : hash(origin, std::uint64_t{index}));
  }
}

}  // namespace rdbkit
