// Keyed permutations of small sets. Each is a Feistel network: one half of the input is changed by a hash of the
// other, by turns, which could be undone, and so gives different inputs different outputs.
//
// The hash is SipHash. Where a stand-in must have some trait of its word, such as being a real date, the
// permutation is applied again until it has. That is still a permutation.
#pragma once

#include "lib/base/keyed_hash.hpp"

namespace rdbkit {

class Shuffler {
 public:
  static constexpr unsigned rounds_for_many = 4;
  static constexpr unsigned rounds_for_few = 8;  // Short halves mix slowly.

  explicit Shuffler(std::string_view seed);

  // Of the numbers below `count`. Each context has another.
  std::uint64_t shuffle(std::uint64_t number, std::uint64_t count, std::uint64_t context = 0) const;
  const KeyedHash& hash() const { return hash_; }

 private:
  KeyedHash hash_;
};

}  // namespace rdbkit
