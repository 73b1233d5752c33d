// Loitsch's Grisu2, with the constants and the rounding that Redis 7.2 and Valkey use. Its digits always read back as
// the same double, but one time in a thousand they are not the shortest that do.
#pragma once

#include <cstdint>

namespace rdbkit {

// digits * 10^power
struct DecimalNumber {
  std::uint64_t digits = 0;
  int power = 0;
};

// The number must be finite, and above 0.
DecimalNumber grisu2(double number);

}  // namespace rdbkit
