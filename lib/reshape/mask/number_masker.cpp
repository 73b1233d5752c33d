#include "lib/reshape/mask/number_masker.hpp"

#include <algorithm>
#include <array>

namespace rdbkit {
namespace {

// A number stays between two neighbours of these: the powers of ten, the limits of each width that an encoding has,
// and those of a geohash and of a double. A negative number reaches one further than a positive one.
constexpr auto magnitude_limits = [] {
  std::array<std::uint64_t, 38> limits = {0, 13, NumberMasker::risky_exponent, std::uint64_t{1} << 52,
                                          std::uint64_t{1} << 53};
  std::size_t count = 5;
  for (const unsigned bits : {7U, 12U, 15U, 23U, 31U, 63U}) {
    limits[count++] = std::uint64_t{1} << bits;
    limits[count++] = (std::uint64_t{1} << bits) + 1;
  }
  limits[count++] = 1;
  for (std::size_t digits = 1; digits <= NumberMasker::max_digits; ++digits, ++count)
    limits[count] = limits[count - 1] * 10;
  limits[count] = UINT64_MAX;
  std::sort(limits.begin(), limits.end());
  return limits;
}();

}  // namespace

std::uint64_t NumberMasker::mask(std::uint64_t magnitude) const {
  const auto* const limit = std::ranges::upper_bound(magnitude_limits, magnitude);
  const std::uint64_t minimum = *std::prev(limit);
  return minimum + shuffler_.shuffle(magnitude - minimum, *limit - minimum);
}

}  // namespace rdbkit
