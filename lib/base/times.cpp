#include "lib/base/times.hpp"

#include <algorithm>
#include <array>
#include <ctime>

#include "lib/base/clock.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/base/quantities.hpp"

namespace rdbkit {
namespace {

// Takes ".123456" out of the text, since strptime() has no form for it. Returns the whole milliseconds.
UnixMs take_fraction(std::string& text) {
  const std::size_t point = text.find('.');
  if (point == std::string::npos) return 0;
  const std::size_t end = std::min(text.find_first_not_of("0123456789", point + 1), text.size());
  const bool follows_seconds = point >= 3 && text[point - 3] == ':';
  if (end == point + 1 || !follows_seconds) return 0;
  std::string digits = text.substr(point + 1, end - point - 1);
  text.erase(point, end - point);
  digits.resize(3, '0');
  return parse_integer<UnixMs>(digits).value_or(0);
}

}  // namespace

std::optional<UnixMs> parse_date(const std::string& text) {
  std::string whole_seconds = text;
  const UnixMs fraction = take_fraction(whole_seconds);
  for (const char* form : {"%Y-%m-%d", "%Y-%m-%dT%H:%M:%S%z", "%Y-%m-%d %H:%M:%S%z", "%Y-%m-%d %H:%M:%S UTC"}) {
    std::tm date{};
    const char* end = ::strptime(whole_seconds.c_str(), form, &date);
    if (end == nullptr || *end != '\0') continue;
    const int day = date.tm_mday;  // timegm() would move 30 February on into March.
    const long east_of_utc = date.tm_gmtoff;
    const UnixMs seconds = ::timegm(&date) - east_of_utc;
    if (date.tm_year + 1900 > 0 && date.tm_mday == day) return seconds * 1000 + fraction;
  }
  return std::nullopt;
}

UnixMs parse_time(const std::string& text) {
  constexpr std::string_view beyond_the_calendar = " ms from 1970";  // As date_text() has it.
  if (text == "now") return present_time();
  if (const std::optional<UnixMs> time = parse_date(text)) return *time;

  const bool has_unit = text.ends_with(beyond_the_calendar);
  const auto ms = parse_integer<UnixMs>(text.substr(0, text.size() - (has_unit ? beyond_the_calendar.size() : 0)));
  if (!ms || (*ms < 0 && !has_unit)) {
    fail(ErrorCode::bad_argument, "{} is not Unix milliseconds, a time such as 2026-12-21T08:00:00Z, or now",
         in_quotes(text));
  }
  if (looks_like_seconds(*ms))
    fail(ErrorCode::bad_argument, "{0} looks like seconds; in milliseconds it is {0}000", *ms);
  return *ms;
}

std::int64_t parse_duration(std::string_view text, std::string_view bare_unit) {
  constexpr auto units = std::to_array<Unit>({
      {"ms", 1},
      {"s", 1000},
      {"m", 60'000},
      {"min", 60'000},
      {"h", 3'600'000},
      {"d", 86'400'000},
      {"day", 86'400'000},
      {"days", 86'400'000},
      {"w", 604'800'000},
  });
  if (const std::optional<std::int64_t> ms = parse_quantity(text, units, bare_unit)) return *ms;
  fail(ErrorCode::bad_argument, "{} is not a number with ms, s, m, h, d or w, such as 30d", in_quotes(text));
}

}  // namespace rdbkit
