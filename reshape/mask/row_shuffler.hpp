// A keyed permutation of rows of characters, each of which stays in its alphabet.
//
// The row is read as a number whose digits have the sizes of the alphabets as their radices. Each half is cut into
// limbs that fit a word, and the halves go through a Feistel network, as in shuffler.hpp.
#pragma once

#include <span>

#include "reshape/mask/characters.hpp"
#include "reshape/mask/shuffler.hpp"

namespace rdbkit {

// For one thread.
class RowShuffler {
 public:
  static constexpr std::size_t longest_row = 4096;

  explicit RowShuffler(const Shuffler& shuffler) : shuffler_(shuffler) {}

  template <typename Char, typename AlphabetOf>
  void shuffle(std::span<Char> row, AlphabetOf alphabet_of) {
    if (row.size() == 1) {
      const Alphabet alphabet = alphabet_of(row[0]);
      row[0] =
          static_cast<Char>(alphabet.first + shuffler_.shuffle(code_of(row[0]) - alphabet.first, alphabet.size, 1));
      return;
    }
    if (std::is_same_v<Char, char> && row.size() <= 2 * ascii_digits_in_a_limb)
      return shuffle_short(row, alphabet_of);
    limb_count_ = 0;
    context_ = 0;
    read_limbs(row.first(row.size() / 2), alphabet_of);
    const std::size_t middle = limb_count_;
    read_limbs(row.subspan(row.size() / 2), alphabet_of);
    mix(middle, row.size());
    for (std::size_t index = 0; index < limb_count_; ++index) {
      const Limb limb = limbs_[index];
      write_limb(row.first(limb.digits), values_[index], limb.range, alphabet_of);
      row = row.subspan(limb.digits);
    }
  }

 private:
  // Far enough below 2^64 for noise to be even, and below 2^53 for a double to tell the values apart.
  static constexpr std::uint64_t largest_range = std::uint64_t{1} << 48;
  static constexpr std::size_t ascii_digits_in_a_limb = 10;  // Of radix 26 at most.
  static constexpr std::size_t most_limbs = longest_row / 2;

  static std::uint64_t high_half_of_product(std::uint64_t left, std::uint64_t right) {
    __extension__ using Product = unsigned __int128;
    return static_cast<std::uint64_t>(Product{left} * right >> 64);
  }

  static std::uint64_t with_noise(std::uint64_t value, std::uint64_t range, std::uint64_t noise) {
    const std::uint64_t sum = value + high_half_of_product(noise, range);
    return std::min(sum, sum - range);
  }

  // A limb as it is being read.
  struct Number {
    void append(char32_t character, Alphabet alphabet, std::uint64_t& context) {
      value = value * alphabet.size + (character - alphabet.first);
      range *= alphabet.size;
      context = std::rotl(context, 5) + alphabet.size;
    }

    std::uint64_t value = 0;
    std::uint64_t range = 1;
  };

  // The same result for a row whose halves are sure to be one limb each, as most are. It stays in registers.
  template <typename Char, typename AlphabetOf>
  void shuffle_short(std::span<Char> row, AlphabetOf alphabet_of) const {
    const std::span<Char> front = row.first(row.size() / 2);
    const std::span<Char> back = row.subspan(row.size() / 2);
    std::uint64_t context = 0;
    Number first;
    Number second;
    for (const Char character : front) first.append(code_of(character), alphabet_of(character), context);
    for (const Char character : back) second.append(code_of(character), alphabet_of(character), context);
    mix_two(first, second, context, row.size());
    write_limb(front, first.value, first.range, alphabet_of);
    write_limb(back, second.value, second.range, alphabet_of);
  }

  template <typename Char, typename AlphabetOf>
  void read_limbs(std::span<Char> half, AlphabetOf alphabet_of) {
    std::uint64_t context = context_;
    for (std::size_t at = 0; at < half.size(); ++limb_count_) {
      const std::size_t start = at;
      Number number;
      for (; at < half.size(); ++at) {
        const Alphabet alphabet = alphabet_of(half[at]);
        if (number.range * alphabet.size > largest_range) break;
        number.append(code_of(half[at]), alphabet, context);
      }
      values_[limb_count_] = number.value;
      limbs_[limb_count_] = {number.range, at - start};
    }
    context_ = context;
  }

  // By way of a signed number, which takes one instruction.
  static double as_double(std::uint64_t number) { return static_cast<double>(static_cast<std::int64_t>(number)); }

  void mix(std::size_t middle, std::size_t row_size);
  void mix_two(Number& first, Number& second, std::uint64_t context, std::size_t row_size) const;

  // As a fraction of its range, a value gives up its digits to multiplication, which is quicker than division.
  template <typename Char, typename AlphabetOf>
  static void write_limb(std::span<Char> digits, std::uint64_t value, std::uint64_t range, AlphabetOf alphabet_of) {
    const double share = (as_double(value) + 0.5) / as_double(range);
    std::uint64_t fraction = static_cast<std::uint64_t>(static_cast<std::int64_t>(share * 0x1p63)) * 2;
    for (Char& character : digits) {
      const Alphabet alphabet = alphabet_of(character);
      character = static_cast<Char>(alphabet.first + high_half_of_product(fraction, alphabet.size));
      fraction *= alphabet.size;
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
