// The dates and times of documents, in the years 1 to 9999.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace rdbkit {

constexpr std::int64_t seconds_in_day = 86'400;
constexpr std::uint32_t nanos_in_second = 1'000'000'000;

// As a calendar and a clock have it.
struct CivilTime {
  // Nothing if there is no such day or time.
  std::optional<std::int64_t> seconds_since_1970() const;
  static CivilTime at(std::int64_t seconds_since_1970);

  int year = 1970;
  int month = 1;
  int day = 1;
  int hour = 0;
  int minute = 0;
  int second = 0;
};

struct Moment {
  static constexpr std::int64_t first_second = -62'135'596'800;
  static constexpr std::int64_t last_second = 253'402'300'799;

  // Nothing if any part is out of its range.
  static std::optional<Moment> of_utc(std::int64_t seconds, std::uint64_t nanos, std::int64_t offset_s = 0);
  static std::optional<Moment> of_clock(const CivilTime& time, std::uint64_t nanos,
                                        std::optional<std::int64_t> offset_s);
  // Of either text below. What follows is passed over.
  static std::optional<Moment> parse(std::string_view text);

  std::int64_t utc_seconds() const { return local_seconds - offset_s.value_or(0); }
  CivilTime clock() const { return CivilTime::at(local_seconds); }
  std::string date_text() const;      // 2026-03-04
  std::string datetime_text() const;  // 2026-03-04T05:06:07, 2026-03-04T05:06:07.250000+01:00

  std::int64_t local_seconds = 0;  // Since 1970, by the clock of its place.
  std::uint32_t nanos = 0;
  std::optional<std::int64_t> offset_s;  // East of UTC.
};

// Rounds down, also below zero.
constexpr std::int64_t floor_divide(std::int64_t number, std::int64_t divisor) {
  return number / divisor - (number % divisor < 0 ? 1 : 0);
}
constexpr std::int64_t floor_remainder(std::int64_t number, std::int64_t divisor) {
  return number % divisor + (number % divisor < 0 ? divisor : 0);
}

}  // namespace rdbkit
