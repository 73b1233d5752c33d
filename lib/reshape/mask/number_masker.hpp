// The stand-in of a number has as many digits, and the same width in every encoding.
#pragma once

#include "lib/reshape/mask/shuffler.hpp"

namespace rdbkit {

// For any thread.
class NumberMasker {
 public:
  static constexpr std::size_t max_digits = 19;
  // Below it, a JSON number such as 1.5e+120 is still a finite double, whatever its first digits become.
  static constexpr std::uint64_t risky_exponent = 300;

  explicit NumberMasker(const Shuffler& shuffler) : shuffler_(shuffler) {}

  std::uint64_t mask(std::uint64_t magnitude) const;

 private:
  const Shuffler& shuffler_;
};

}  // namespace rdbkit
