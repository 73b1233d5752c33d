#include "lib/values/moment.hpp"

#include <chrono>

#include <fmt/core.h>

#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

bool is_possible_offset(std::int64_t offset_s) { return offset_s > -seconds_in_day && offset_s < seconds_in_day; }

// -1 if there is none.
int number_at(std::string_view text, std::size_t start, std::size_t size) {
  return start + size <= text.size() ? parse_integer<int>(text.substr(start, size)).value_or(-1) : -1;
}

}  // namespace

std::optional<std::int64_t> CivilTime::seconds_since_1970() const {
  const auto is_within = [](int value, int first, int last) { return value >= first && value <= last; };
  if (!is_within(year, 1, 9999) || !is_within(month, 1, 12) || !is_within(day, 1, 31)) return std::nullopt;
  if (!is_within(hour, 0, 23) || !is_within(minute, 0, 59) || !is_within(second, 0, 59)) return std::nullopt;
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  const std::int64_t days = std::chrono::sys_days(date).time_since_epoch().count();
  return ((days * 24 + hour) * 60 + minute) * 60 + second;
}

CivilTime CivilTime::at(std::int64_t seconds_since_1970) {
  const std::chrono::sys_days day(std::chrono::days(floor_divide(seconds_since_1970, seconds_in_day)));
  const std::chrono::year_month_day date(day);
  const auto seconds = static_cast<int>(floor_remainder(seconds_since_1970, seconds_in_day));
  return {.year = static_cast<int>(date.year()),
          .month = static_cast<int>(static_cast<unsigned>(date.month())),
          .day = static_cast<int>(static_cast<unsigned>(date.day())),
          .hour = seconds / 3600,
          .minute = seconds / 60 % 60,
          .second = seconds % 60};
}

std::optional<Moment> Moment::of_utc(std::int64_t seconds, std::uint64_t nanos, std::int64_t offset_s) {
  if (!is_possible_offset(offset_s) || nanos >= nanos_in_second) return std::nullopt;
  if (seconds < first_second - offset_s || seconds > last_second - offset_s) return std::nullopt;
  return Moment{seconds + offset_s, static_cast<std::uint32_t>(nanos), offset_s};
}

std::optional<Moment> Moment::of_clock(const CivilTime& time, std::uint64_t nanos,
                                       std::optional<std::int64_t> offset_s) {
  const std::optional<std::int64_t> seconds = time.seconds_since_1970();
  if (!seconds || !is_possible_offset(offset_s.value_or(0)) || nanos >= nanos_in_second) return std::nullopt;
  return Moment{*seconds, static_cast<std::uint32_t>(nanos), offset_s};
}

std::optional<Moment> Moment::parse(std::string_view text) {
  constexpr std::size_t date_size = 10;
  constexpr std::size_t datetime_size = 19;
  CivilTime time{number_at(text, 0, 4), number_at(text, 5, 2), number_at(text, 8, 2)};
  if (text.size() <= date_size) return of_clock(time, 0, std::nullopt);
  time.hour = number_at(text, 11, 2);
  time.minute = number_at(text, 14, 2);
  time.second = number_at(text, 17, 2);
  text.remove_prefix(std::min(datetime_size, text.size()));

  std::string fraction;
  if (text.starts_with('.')) {
    fraction = text.substr(1, text.find_first_not_of("0123456789", 1) - 1);
    text.remove_prefix(1 + fraction.size());
  }
  fraction.resize(9, '0');

  std::optional<std::int64_t> offset_s;
  if (text.starts_with('+') || text.starts_with('-')) {
    const int seconds = text.size() > 6 && text[6] == ':' ? number_at(text, 7, 2) : 0;
    offset_s = (text[0] == '-' ? -1 : 1) * (number_at(text, 1, 2) * 3600 + number_at(text, 4, 2) * 60 + seconds);
  }
  return of_clock(time, parse_integer<std::uint64_t>(fraction).value_or(0), offset_s);
}

std::string Moment::date_text() const {
  const CivilTime time = clock();
  return fmt::format("{:04}-{:02}-{:02}", time.year, time.month, time.day);
}

std::string Moment::datetime_text() const {
  const CivilTime time = clock();
  std::string text = fmt::format("{}T{:02}:{:02}:{:02}", date_text(), time.hour, time.minute, time.second);
  if (nanos > 0) text += nanos % 1000 == 0 ? fmt::format(".{:06}", nanos / 1000) : fmt::format(".{:09}", nanos);
  if (!offset_s) return text;
  const std::uint64_t distance = magnitude_of(*offset_s);
  text += fmt::format("{}{:02}:{:02}", *offset_s < 0 ? '-' : '+', distance / 3600, distance / 60 % 60);
  if (distance % 60 != 0) text += fmt::format(":{:02}", distance % 60);
  return text;
}

}  // namespace rdbkit
