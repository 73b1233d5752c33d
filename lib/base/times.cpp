#include "base/times.hpp"

#include <algorithm>
#include <ctime>

#include "base/numbers.hpp"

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
    if (seconds >= 0 && date.tm_mday == day) return seconds * 1000 + fraction;
  }
  return std::nullopt;
}

}  // namespace rdbkit
