#include "reshape/mask/number_masker.hpp"

#include <algorithm>

namespace rdbkit {
namespace {

// A number stays between two neighbours of these: the powers of ten, the limits of each width that an encoding has,
// and those of a geohash and of a double. A negative number reaches one further than a positive one.
constexpr auto magnitude_limits = [] {
  std::array<std::uint64_t, NumberMasker::range_count + 1> limits = {
      0, 13, NumberMasker::risky_exponent, std::uint64_t{1} << 52, std::uint64_t{1} << 53};
  std::size_t count = 5;
  for (const unsigned bits : {7U, 12U, 15U, 23U, 31U, 63U}) {
    limits[count++] = std::uint64_t{1} << bits;
    limits[count++] = (std::uint64_t{1} << bits) + 1;
  }
  limits[count++] = 1;
  for (std::size_t digits = 1; digits <= NumberMasker::most_digits; ++digits, ++count)
    limits[count] = limits[count - 1] * 10;
  limits[count] = UINT64_MAX;
  std::sort(limits.begin(), limits.end());
  return limits;
}();

constexpr auto first_range_by_width = [] {
  std::array<std::uint8_t, 65> ranges{};
  for (unsigned width = 1; width <= 64; ++width) {
    while (magnitude_limits[ranges[width] + 1U] <= std::uint64_t{1} << (width - 1)) ++ranges[width];
  }
  return ranges;
}();

// The numbers of one width span three ranges at most. A loop over them would be mispredicted.
constexpr std::size_t range_of(std::uint64_t magnitude) {
  const std::size_t first = first_range_by_width[std::bit_width(magnitude)];
  return first + (magnitude >= magnitude_limits[first + 1] ? 1 : 0) +
         (magnitude >= magnitude_limits[first + 2] ? 1 : 0);
}

static_assert([] {
  for (std::size_t range = 0; range < NumberMasker::range_count; ++range) {
    if (range_of(magnitude_limits[range]) != range || range_of(magnitude_limits[range + 1] - 1) != range)
      return false;
  }
  return true;
}());

}  // namespace

inline const PreparedShuffle& NumberMasker::shuffle_of(std::size_t range) {
  const PreparedShuffle* shuffle = prepared_[range].load(std::memory_order_acquire);
  return *(shuffle != nullptr ? shuffle : prepare(range));
}

std::uint64_t NumberMasker::mask(std::uint64_t magnitude) {
  const std::size_t range = range_of(magnitude);
  const std::uint64_t least = magnitude_limits[range];
  return least + shuffle_of(range)(magnitude - least);
}

void NumberMasker::mask_all(std::span<std::uint64_t> magnitudes) {
  while (!magnitudes.empty()) {
    const std::size_t range = range_of(magnitudes.front());
    const std::uint64_t least = magnitude_limits[range];
    const std::uint64_t count = magnitude_limits[range + 1] - least;
    std::size_t size = 0;
    for (; size < magnitudes.size() && magnitudes[size] - least < count; ++size) magnitudes[size] -= least;
    shuffle_of(range).shuffle_all(magnitudes.first(size));
    for (std::uint64_t& magnitude : magnitudes.first(size)) magnitude += least;
    magnitudes = magnitudes.subspan(size);
  }
}

[[gnu::noinline]] const PreparedShuffle* NumberMasker::prepare(std::size_t range) {
  const std::lock_guard lock(mutex_);
  if (!owners_[range]) {
    owners_[range] =
        std::make_unique<PreparedShuffle>(shuffler_, magnitude_limits[range + 1] - magnitude_limits[range]);
    prepared_[range] = owners_[range].get();
  }
  return owners_[range].get();
}

}  // namespace rdbkit
