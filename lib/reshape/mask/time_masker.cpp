#include "lib/reshape/mask/time_masker.hpp"

#include <array>

namespace rdbkit {
namespace {

constexpr std::uint64_t of_moments = 3;
constexpr std::uint64_t of_times_of_day = 4;

// The first and last days stay. They stand for "never", and an offset could push them out of the calendar.
constexpr auto era_limits = std::to_array<std::int64_t>({
    Moment::first_second + 2 * seconds_in_day,
    -2'208'988'800,  // 1900
    4'102'444'800,   // 2100
    7'258'118'400,   // 2200
    Moment::last_second + 1 - 2 * seconds_in_day,
});

std::int64_t coarsest_unit_of(std::int64_t seconds) {
  if (seconds % seconds_in_day == 0) return seconds_in_day;
  return seconds % 60 == 0 ? 60 : 1;
}

// Of the multiples of `unit` from `first` up to `end`.
std::int64_t shuffle_time(const Shuffler& shuffler, std::int64_t time, std::int64_t first, std::int64_t end,
                          std::int64_t unit, std::uint64_t context) {
  const auto place = static_cast<std::uint64_t>((time - first) / unit);
  const auto count = static_cast<std::uint64_t>((end - first) / unit);
  return first + unit * static_cast<std::int64_t>(shuffler.shuffle(place, count, context));
}

}  // namespace

// To go on until the traits are the same again gives a permutation of the times that have them. It also leaves most
// stand-ins the same in a later snapshot.
std::int64_t TimeMasker::mask(std::int64_t local_seconds, std::int64_t offset_s) const {
  const std::int64_t unit = coarsest_unit_of(local_seconds);
  if (offset_s % unit != 0 || unit == seconds_in_day) offset_s = 0;
  std::int64_t time = local_seconds - offset_s;
  const auto* const end = std::ranges::upper_bound(era_limits, time);
  if (end == era_limits.begin() || end == era_limits.end()) return local_seconds;
  const std::int64_t first = *std::prev(end);

  // On a side that is very short, that would take very long.
  const bool has_two_sides = std::min(saved_at_s_ - first, *end - saved_at_s_) > (*end - first) / 100;
  const bool is_past = time <= saved_at_s_;
  do {
    time = shuffle_time(shuffler_, time, first, *end, unit, of_moments);
  } while (coarsest_unit_of(time + offset_s) != unit || (has_two_sides && (time <= saved_at_s_) != is_past));
  return time + offset_s;
}

std::int64_t TimeMasker::mask_time_of_day(std::int64_t seconds) const {
  const std::int64_t unit = coarsest_unit_of(seconds);
  do {
    seconds = shuffle_time(shuffler_, seconds, 0, seconds_in_day, unit, of_times_of_day);
  } while (coarsest_unit_of(seconds) != unit);
  return seconds;
}

void TimeMasker::mask_fraction(std::int64_t seconds, std::span<char> digits) const {
  auto context = static_cast<std::uint64_t>(seconds);
  while (!digits.empty()) {
    const std::span<char> group = digits.first(std::min<std::size_t>(3, digits.size()));
    digits = digits.subspan(group.size());
    std::uint64_t number = 0;
    std::uint64_t count = 1;
    for (const char digit : group) {
      number = 10 * number + static_cast<unsigned>(digit - '0');
      count *= 10;
    }
    std::uint64_t masked = number == 0 ? 0 : 1 + shuffler_.shuffle(number - 1, count - 1, context);
    for (std::size_t index = group.size(); index-- > 0; masked /= 10)
      group[index] = static_cast<char>('0' + masked % 10);
    context = context * 1009 + number + 1;
  }
}

}  // namespace rdbkit
