#include "lib/reshape/mask/row_shuffler.hpp"

#include <algorithm>

namespace rdbkit {
namespace {

// Far enough below 2^64 for noise to be even, and below 2^53 for a double to tell the values apart.
constexpr std::uint64_t largest_limb_range = std::uint64_t{1} << 48;

std::uint64_t high_half_of_product(std::uint64_t left, std::uint64_t right) {
  __extension__ using Product = unsigned __int128;
  return static_cast<std::uint64_t>(Product{left} * right >> 64);
}

std::uint64_t with_noise(std::uint64_t value, std::uint64_t range, std::uint64_t noise) {
  const std::uint64_t sum = value + high_half_of_product(noise, range);
  return std::min(sum, sum - range);
}

}  // namespace

void RowShuffler::shuffle_in_alphabets(std::span<char32_t> row) {
  if (row.size() == 1) {
    const Alphabet alphabet = alphabets_[0];
    row[0] = static_cast<char32_t>(alphabet.first + shuffler_.shuffle(row[0] - alphabet.first, alphabet.size, 1));
    return;
  }
  limb_count_ = 0;
  context_ = 0;
  read_limbs(row, 0, row.size() / 2);
  const std::size_t middle = limb_count_;
  read_limbs(row, row.size() / 2, row.size());
  mix(middle, row.size() <= 3 ? Shuffler::rounds_for_few : Shuffler::rounds_for_many);
  for (std::size_t index = 0; index < limb_count_; ++index) write_limb(row, limbs_[index], values_[index]);
}

void RowShuffler::read_limbs(std::span<const char32_t> row, std::size_t start, std::size_t end) {
  for (std::size_t at = start; at < end; ++limb_count_) {
    const std::size_t first = at;
    std::uint64_t value = 0;
    std::uint64_t range = 1;
    for (; at < end && range * alphabets_[at].size <= largest_limb_range; ++at) {
      const Alphabet alphabet = alphabets_[at];
      value = value * alphabet.size + (row[at] - alphabet.first);
      range *= alphabet.size;
      context_ = std::rotl(context_, 5) + alphabet.size;
    }
    values_[limb_count_] = value;
    limbs_[limb_count_] = {range, first, at};
  }
}

void RowShuffler::mix(std::size_t middle, unsigned rounds) {
  const KeyedHash& hash = shuffler_.hash();
  std::span<std::uint64_t> source = std::span(values_).first(middle);
  std::span<std::uint64_t> changed = std::span(values_).subspan(middle, limb_count_ - middle);
  for (unsigned round = 0; round < rounds; ++round) {
    // Where each half is one limb, that is hashed as a number, which takes one block less.
    const std::string_view bytes(reinterpret_cast<const char*>(source.data()), source.size_bytes());
    const std::uint64_t origin =
        limb_count_ == 2 ? hash(context_ + round, source[0]) : hash(context_ + round, bytes);
    const std::size_t start = round % 2 == 0 ? middle : 0;
    for (std::size_t index = 0; index < changed.size(); ++index) {
      const std::uint64_t noise = index == 0 ? origin : hash(origin, std::uint64_t{index});
      changed[index] = with_noise(changed[index], limbs_[start + index].range, noise);
    }
    std::swap(source, changed);
  }
}

// As a fraction of its range, a value gives up its digits to multiplication, which is quicker than division.
void RowShuffler::write_limb(std::span<char32_t> row, Limb limb, std::uint64_t value) const {
  const double share = (static_cast<double>(value) + 0.5) / static_cast<double>(limb.range);
  std::uint64_t fraction = static_cast<std::uint64_t>(share * 0x1p63) * 2;
  for (std::size_t at = limb.start; at < limb.end; ++at) {
    const Alphabet alphabet = alphabets_[at];
    row[at] = static_cast<char32_t>(alphabet.first + high_half_of_product(fraction, alphabet.size));
    fraction *= alphabet.size;
  }
}

}  // namespace rdbkit
