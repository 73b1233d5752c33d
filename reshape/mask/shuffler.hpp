// Keyed permutations of small sets. Each is a Feistel network: one half of the input is changed by a hash of the
// other, by turns, which could be undone, and so gives different inputs different outputs.
#pragma once

#include <span>
#include <vector>

#include "base/keyed_hash.hpp"

namespace rdbkit {

class Shuffler {
 public:
  static constexpr unsigned usual_rounds = 4;
  static constexpr unsigned rounds_for_few = 8;  // Short halves mix slowly.

  explicit Shuffler(std::string_view seed);

  // Of the numbers below `count`. Each context has another.
  std::uint64_t shuffle(std::uint64_t number, std::uint64_t count, std::uint64_t context = 0) const;
  const KeyedHash& hash() const { return hash_; }

 private:
  KeyedHash hash_;
};

// The network for the numbers below a count, apart from its hash.
struct FeistelNetwork {
  explicit FeistelNetwork(std::uint64_t numbers);

  // It works on whole bits, so the result may be out of range. The noise for a half is noise_at(half * rounds + round).
  template <std::uint64_t Rounds, typename NoiseAt>
  std::uint64_t run_once(std::uint64_t number, NoiseAt noise_at) const {
    std::uint64_t low = number & low_mask;
    std::uint64_t high = number >> low_bits;
#pragma GCC unroll 2
    for (std::uint64_t round = 0; round < Rounds; round += 2) {
      high = (high + noise_at(low * Rounds + round)) & high_mask;
      low = (low + noise_at(high * Rounds + round + 1)) & low_mask;
    }
    return high << low_bits | low;
  }

  // To go on until the result is in range again gives a permutation of the range.
  template <std::uint64_t Rounds, typename NoiseAt>
  std::uint64_t run(std::uint64_t number, NoiseAt noise_at) const {
    do {
      number = run_once<Rounds>(number, noise_at);
    } while (number >= count);
    return number;
  }

  std::uint64_t count;
  unsigned bits;
  unsigned low_bits;
  std::uint64_t low_mask;
  std::uint64_t high_mask;
};

// Shuffler::shuffle() for one count that comes often. It hashes in advance, as far as the tables stay small.
class PreparedShuffle {
 public:
  PreparedShuffle(const Shuffler& shuffler, std::uint64_t count);

  std::uint64_t operator()(std::uint64_t number) const {
    if (number < results_.size()) return results_[number];
    if (noise_.empty()) return shuffler_.shuffle(number, network_.count);
    return network_.run<Shuffler::usual_rounds>(number, [&](std::uint64_t index) { return noise_[index]; });
  }
  // The same for each, in place, and quicker.
  void shuffle_all(std::span<std::uint64_t> numbers) const;

 private:
  const Shuffler& shuffler_;
  FeistelNetwork network_;
  std::vector<std::uint16_t> noise_;
  std::vector<std::uint16_t> results_;
};

}  // namespace rdbkit
