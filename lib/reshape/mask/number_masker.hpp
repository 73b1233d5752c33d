// The stand-in of a number has as many digits, and the same width in every encoding. One that may be a time stays one:
// a Unix time keeps its side of the save time, and 20261231 becomes another date.
#pragma once

#include "lib/reshape/mask/time_masker.hpp"

namespace rdbkit {

// For any thread.
class NumberMasker {
 public:
  static constexpr std::size_t max_digits = 19;
  // Below it, a JSON number such as 1.5e+120 is still a finite double, whatever its first digits become.
  static constexpr std::uint64_t risky_exponent = 300;

  NumberMasker(const Shuffler& shuffler, const TimeMasker& times) : shuffler_(shuffler), times_(times) {}

  std::uint64_t mask(std::uint64_t magnitude) const;

 private:
  std::optional<std::uint64_t> save_time_within(std::uint64_t minimum, std::uint64_t limit) const;

  const Shuffler& shuffler_;
  const TimeMasker& times_;
};

}  // namespace rdbkit
