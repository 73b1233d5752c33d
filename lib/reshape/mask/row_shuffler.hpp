// A keyed permutation of rows of characters, each of which stays in its alphabet.
//
// The row is read as a number whose digits have the sizes of the alphabets as their radices. Each half is cut into
// limbs that fit a word, and the halves go through a Feistel network, as in shuffler.hpp.
#pragma once

#include <span>
#include <vector>

#include "lib/reshape/mask/characters.hpp"
#include "lib/reshape/mask/shuffler.hpp"

namespace rdbkit {

// For one thread.
class RowShuffler {
 public:
  static constexpr std::size_t longest_row = 4096;

  explicit RowShuffler(const Shuffler& shuffler) : shuffler_(shuffler) {}

  template <typename AlphabetOf>
  void shuffle(std::span<char32_t> row, AlphabetOf alphabet_of) {
    for (std::size_t at = 0; at < row.size(); ++at) alphabets_[at] = alphabet_of(row[at]);
    shuffle_in_alphabets(row);
  }

 private:
  static constexpr std::size_t max_limbs = longest_row / 2;

  struct Limb {
    std::uint64_t range = 0;
    std::size_t start = 0;  // In the row.
    std::size_t end = 0;
  };

  void shuffle_in_alphabets(std::span<char32_t> row);
  void read_limbs(std::span<const char32_t> row, std::size_t start, std::size_t end);
  void mix(std::size_t middle, unsigned rounds);
  void write_limb(std::span<char32_t> row, Limb limb, std::uint64_t value) const;

  const Shuffler& shuffler_;
  std::vector<Alphabet> alphabets_ = std::vector<Alphabet>(longest_row);  // Of each character.
  std::vector<std::uint64_t> values_ = std::vector<std::uint64_t>(max_limbs);
  std::vector<Limb> limbs_ = std::vector<Limb>(max_limbs);
  std::size_t limb_count_ = 0;
  std::uint64_t context_ = 0;  // It needs only to tell different rows of radices apart.
};

}  // namespace rdbkit
