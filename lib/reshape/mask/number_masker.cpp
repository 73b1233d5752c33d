#include "lib/reshape/mask/number_masker.hpp"

#include <algorithm>
#include <array>

namespace rdbkit {
namespace {

// Unix times from 2001 to 2038, in seconds, and down to nanoseconds.
constexpr std::uint64_t first_unix_time = 1'000'000'000;
constexpr std::uint64_t end_of_unix_times = std::uint64_t{1} << 31;
constexpr std::array<std::uint64_t, 4> time_units = {1, 1000, 1'000'000, 1'000'000'000};

// A number stays between two neighbours of these: the powers of ten, the limits of each width that an encoding has,
// and those of a geohash, a double and a time. A negative number reaches one further than a positive one. 0 and 1
// stay, since they are mostly flags.
constexpr auto magnitude_limits = [] {
  std::array<std::uint64_t, 43> limits = {
      0, 2, 13, NumberMasker::risky_exponent, std::uint64_t{1} << 52, std::uint64_t{1} << 53};
  std::size_t count = 6;
  for (const std::uint64_t unit : time_units) limits[count++] = end_of_unix_times * unit;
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

std::optional<std::int64_t> date_in_digits(std::uint64_t number) {
  if (number < 1900'00'00 || number >= 2100'00'00) return std::nullopt;
  const auto digits = static_cast<int>(number);
  return CivilTime{digits / 10000, digits / 100 % 100, digits % 100}.seconds_since_1970();
}

}  // namespace

std::uint64_t NumberMasker::mask(std::uint64_t magnitude) const {
  if (const std::optional<std::int64_t> date = date_in_digits(magnitude)) {
    const CivilTime masked = CivilTime::at(times_.mask(*date));
    return static_cast<unsigned>((masked.year * 100 + masked.month) * 100 + masked.day);
  }
  const auto* const limit = std::ranges::upper_bound(magnitude_limits, magnitude);
  const std::uint64_t minimum = *std::prev(limit);
  const std::uint64_t saved_at = save_time_within(minimum, *limit).value_or(UINT64_MAX);
  std::uint64_t masked = magnitude;
  do {
    masked = minimum + shuffler_.shuffle(masked - minimum, *limit - minimum);
  } while ((masked <= saved_at) != (magnitude <= saved_at) || date_in_digits(masked));
  return masked;
}

// Nothing unless those are the limits of a time. One that is near either would make the search above too long.
std::optional<std::uint64_t> NumberMasker::save_time_within(std::uint64_t minimum, std::uint64_t limit) const {
  constexpr std::uint64_t margin = 10'000'000;
  const auto seconds = static_cast<std::uint64_t>(times_.saved_at_s());
  if (minimum < first_unix_time || seconds < first_unix_time + margin || seconds > end_of_unix_times - margin)
    return std::nullopt;
  for (const std::uint64_t unit : time_units) {
    if (limit == end_of_unix_times * unit) return (seconds + 1) * unit - 1;
  }
  return std::nullopt;
}

}  // namespace rdbkit
