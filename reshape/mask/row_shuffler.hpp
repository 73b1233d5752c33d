// A keyed permutation of rows of characters, each of which stays in its alphabet.
//
// The row is read as a number whose digits have the sizes of the alphabets as their radices. Each half is cut into
// limbs that fit a word, and the halves go through a Feistel network, as in shuffler.hpp.
#pragma once

#include "reshape/mask/characters.hpp"
#include "reshape/mask/shuffler.hpp"

namespace rdbkit {

// For one thread.
class RowShuffler {
 public:
  static constexpr std::size_t longest_row = 4096;

  explicit RowShuffler(const Shuffler& shuffler) : shuffler_(shuffler) {}

  template <typename AlphabetOf>
  void shuffle(std::span<char32_t> row, AlphabetOf alphabet_of) {
    if (row.size() == 1) {
      const Alphabet alphabet = alphabet_of(row[0]);
      row[0] = alphabet.first + static_cast<char32_t>(shuffler_.shuffle(row[0] - alphabet.first, alphabet.size, 1));
      return;
    }
    limb_count_ = 0;
    context_ = 0;
    read_limbs(row.first(row.size() / 2), alphabet_of);
    const std::size_t middle = limb_count_;
    read_limbs(row.subspan(row.size() / 2), alphabet_of);
    mix(middle, row.size());
    write_limbs(row, alphabet_of);
  }

 private:
  // Far enough below 2^64 for noise to be even, and below 2^53 for a double to tell the values apart.
  static constexpr std::uint64_t largest_range = std::uint64_t{1} << 48;
  static constexpr std::size_t most_limbs = longest_row / 2;

  static std::uint64_t high_half_of_product(std::uint64_t left, std::uint64_t right) {
    __extension__ using Product = unsigned __int128;
    return static_cast<std::uint64_t>(Product{left} * right >> 64);
  }

  template <typename AlphabetOf>
  void read_limbs(std::span<const char32_t> half, AlphabetOf alphabet_of) {
    std::uint64_t context = context_;
    for (std::size_t at = 0; at < half.size(); ++limb_count_) {
      const std::size_t start = at;
      std::uint64_t value = 0;
      std::uint64_t range = 1;
      for (; at < half.size(); ++at) {
        const Alphabet alphabet = alphabet_of(half[at]);
        if (range * alphabet.size > largest_range) break;
        value = value * alphabet.size + (half[at] - alphabet.first);
        range *= alphabet.size;
        context = std::rotl(context, 5) + alphabet.size;
      }
      values_[limb_count_] = value;
      limbs_[limb_count_] = {range, at - start};
    }
    context_ = context;
  }

  void mix(std::size_t middle, std::size_t row_size);

  // As a fraction of its range, a value gives up its digits to multiplication, which is quicker than division.
  template <typename AlphabetOf>
  void write_limbs(std::span<char32_t> row, AlphabetOf alphabet_of) const {
    for (std::size_t index = 0; index < limb_count_; ++index) {
      const Limb limb = limbs_[index];
      const double share = (static_cast<double>(values_[index]) + 0.5) / static_cast<double>(limb.range);
      std::uint64_t fraction = static_cast<std::uint64_t>(static_cast<std::int64_t>(share * 0x1p63)) * 2;
      for (char32_t& character : row.first(limb.digits)) {
        const Alphabet alphabet = alphabet_of(character);
        character = alphabet.first + static_cast<char32_t>(high_half_of_product(fraction, alphabet.size));
        fraction *= alphabet.size;
      }
      row = row.subspan(limb.digits);
    }
  }

  struct Limb {
    std::uint64_t range = 0;
    std::size_t digits = 0;
  };

  const Shuffler& shuffler_;
  std::vector<std::uint64_t> values_ = std::vector<std::uint64_t>(most_limbs);
  std::vector<Limb> limbs_ = std::vector<Limb>(most_limbs);
  std::size_t limb_count_ = 0;
  std::uint64_t context_ = 0;  // It needs only to tell different rows of radices apart.
};

}  // namespace rdbkit
