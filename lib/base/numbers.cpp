#include "lib/base/numbers.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string>

#include "lib/base/bytes.hpp"
#include "lib/base/grisu.hpp"

namespace rdbkit {
namespace {

constexpr std::array<double, 16> powers_of_ten = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

std::string_view up_to(const DoubleText& text, const char* end) {
  return {text.data(), static_cast<std::size_t>(end - text.data())};
}

constexpr std::uint64_t past_eight_digits = 100'000'000;

// The digits of a number below that, one to a byte, the first lowest. Each step halves all the groups at once.
inline std::uint64_t eight_digits(std::uint64_t number) {
  const std::uint64_t fours = number / 10'000 | number % 10'000 << 32;
  const std::uint64_t hundreds = fours * 10'486 >> 20 & 0x0000007F0000007F;
  const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  const std::uint64_t tens = twos * 103 >> 10 & 0x000F000F000F000F;
  return tens | (twos - 10 * tens) << 8;
}

// Most scores are prices or counts. If a number of thousandths divides back to the very same double, that decimal
// reads back as it; and with under 15 digits no other decimal as short can.
char* print_thousandths(double value, char* out) {
  const double magnitude = std::fabs(value);
  if (!(magnitude >= 0.001 && magnitude < 1e11)) return nullptr;
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): the division below checks the result.
  const auto thousandths = static_cast<std::int64_t>(magnitude * 1000 + 0.5);
  if (static_cast<double>(thousandths) / 1000 != magnitude) return nullptr;
  if (value < 0) *out++ = '-';
  out = print_decimal(out, thousandths / 1000);
  std::int64_t fraction = thousandths % 1000;
  if (fraction != 0) *out++ = '.';
  for (; fraction != 0; fraction = fraction % 100 * 10) *out++ = static_cast<char>('0' + fraction / 100);
  return out;
}

bool is_whole_below(double value, double limit) {
  return std::fabs(value) <= limit && value == std::trunc(value) && !(value == 0 && std::signbit(value));
}

char* print_like_grisu(double value, char* out) {
  const DecimalNumber number = value == 0 ? DecimalNumber() : grisu2(std::fabs(value));
  std::string digits = std::to_string(number.digits);
  const int count = static_cast<int>(digits.size());
  const int power = number.power;
  const int exponent = power + count - 1;
  if (power >= 0 && std::abs(exponent) < count + 7) {
    digits.append(static_cast<std::size_t>(power), '0');
  } else if (power < 0 && (power > -7 || std::abs(exponent) < 4)) {
    digits.insert(0, static_cast<std::size_t>(std::max(0, -exponent)), '0');
    digits.insert(digits.size() - static_cast<std::size_t>(-power), ".");
  } else {
    if (count > 1) digits.insert(1, ".");
    digits += (exponent < 0 ? "e-" : "e+") + std::to_string(std::abs(exponent));
  }
  if (std::signbit(value)) *out++ = '-';
  return std::copy(digits.begin(), digits.end(), out);
}

}  // namespace

// Both the digits and the power of ten are exact doubles, so one division rounds right.
double parse_short_decimal(std::string_view text) {
  if (text.empty() || text.size() > 15) return -1;
  std::int64_t digits = 0;
  std::size_t point = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] >= '0' && text[at] <= '9') {
      digits = digits * 10 + (text[at] - '0');
    } else if (text[at] == '.' && point == 0 && at > 0) {
      point = at;
    } else {
      return -1;
    }
  }
  return static_cast<double>(digits) / powers_of_ten[point == 0 ? 0 : text.size() - point - 1];
}

std::optional<double> parse_any_double(std::string_view text) {
  double value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && stop == text.data() + text.size()) return value;
  // What from_chars() leaves out: a plus sign, leading space, hexadecimal, and results out of range.
  const std::string terminated(text);
  char* end = nullptr;
  value = strtod_l(terminated.c_str(), &end, c_locale());
  if (text.empty() || end != terminated.c_str() + terminated.size()) return std::nullopt;
  return value;
}

char* print_magnitude(char* out, std::uint64_t number) {
  constexpr std::uint64_t zeros = '0' * each_byte;
  if (number >= past_eight_digits) {
    out = print_magnitude(out, number / past_eight_digits);
    store(out, eight_digits(number % past_eight_digits) + zeros);
    return out + 8;
  }
  const std::size_t size = decimal_size(number);
  store(out, (eight_digits(number) + zeros) >> 8 * (8 - size));
  return out + size;
}

locale_t c_locale() {
  static const locale_t locale = newlocale(LC_ALL_MASK, "C", nullptr);
  return locale;
}

char* print_shortest(char* out, double value) {
  if (char* end = print_thousandths(value, out)) return end;
  if (is_whole_below(value, 0x1p53)) return print_decimal(out, static_cast<std::int64_t>(value));
  return std::to_chars(out, out + sizeof(DoubleText), value).ptr;
}

std::string_view shortest_text(double value, DoubleText& text) {
  return up_to(text, print_shortest(text.data(), value));
}

std::string_view server_score_text(double value, ScoreStyle style, DoubleText& text) {
  if (!std::isfinite(value)) return shortest_text(value, text);
  if (is_whole_below(value, style == ScoreStyle::grisu2 ? 0x1p62 : 0x1p52)) {
    return up_to(text, print_decimal(text.data(), static_cast<std::int64_t>(value)));
  }
  // Eighths are exact in binary, so their 17 digits end in zeros that %g leaves out.
  if (style == ScoreStyle::grisu2 || is_whole_below(value * 8, 0x1p40)) {
    if (const char* end = print_thousandths(value, text.data())) return up_to(text, end);
  }
  if (style == ScoreStyle::grisu2) return up_to(text, print_like_grisu(value, text.data()));
  return up_to(text, std::to_chars(text.data(), &text.back(), value, std::chars_format::general, 17).ptr);
}

}  // namespace rdbkit
