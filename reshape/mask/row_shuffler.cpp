#include "reshape/mask/row_shuffler.hpp"

#include <algorithm>

namespace rdbkit {
namespace {

unsigned rounds_for_row(std::size_t size) { return size <= 3 ? Shuffler::rounds_for_few : Shuffler::usual_rounds; }

}  // namespace

[[gnu::flatten]] void RowShuffler::mix_two(Number& first, Number& second, std::uint64_t context,
                                           std::size_t row_size) const {
  const KeyedHash hash = shuffler_.hash();
  for (unsigned round = 0; round < rounds_for_row(row_size); round += 2) {
    second.value = with_noise(second.value, second.range, hash(context + round, first.value));
    first.value = with_noise(first.value, first.range, hash(context + round + 1, second.value));
  }
}

[[gnu::flatten, gnu::noinline]] void RowShuffler::mix(std::size_t middle, std::size_t row_size) {
  if (limb_count_ == 2) {
    Number first{values_[0], limbs_[0].range};
    Number second{values_[1], limbs_[1].range};
    mix_two(first, second, context_, row_size);
    values_[0] = first.value;
    values_[1] = second.value;
    return;
  }
  const KeyedHash hash = shuffler_.hash();
  std::span<std::uint64_t> source = std::span(values_).first(middle);
  std::span<std::uint64_t> changed = std::span(values_).subspan(middle, limb_count_ - middle);
  for (unsigned round = 0; round < rounds_for_row(row_size); ++round, std::swap(source, changed)) {
    const std::uint64_t origin =
        hash(context_ + round, {reinterpret_cast<const char*>(source.data()), source.size_bytes()});
    const std::size_t start = round % 2 == 0 ? middle : 0;
    for (std::size_t index = 0; index < changed.size(); ++index) {
      const std::uint64_t noise = index == 0 ? origin : hash(origin, std::uint64_t{index});
      changed[index] = with_noise(changed[index], limbs_[start + index].range, noise);
    }
  }
}

}  // namespace rdbkit
