// Numbers as text, by the servers' rules and never by the locale.
#pragma once

#include <array>
#include <bit>
#include <charconv>
#include <clocale>
#include <cstdint>
#include <optional>
#include <string_view>

#include <rdbkit/element.hpp>

#include "lib/base/bytes.hpp"

namespace rdbkit {

// The whole of `text` as a decimal number.
template <typename Integer>
std::optional<Integer> parse_integer(std::string_view text) {
  Integer value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

constexpr std::uint64_t magnitude_of(std::int64_t number) {
  const auto bits = static_cast<std::uint64_t>(number);
  return number < 0 ? 0 - bits : bits;
}

// How many digits it has. A number of so many bits has one of two lengths, and 1233 / 4096 is the logarithm of 2.
inline std::size_t decimal_size(std::uint64_t number) {
  static constexpr auto powers = [] {
    std::array<std::uint64_t, 20> of_ten = {1};
    for (std::size_t index = 1; index < of_ten.size(); ++index) of_ten[index] = 10 * of_ten[index - 1];
    return of_ten;
  }();
  const std::size_t shorter = std::bit_width(number | 1) * 1233 / 4096;
  return shorter + ((number | 1) >= powers[shorter] ? 1 : 0);
}

// It writes eight bytes even for a shorter text, and returns the end of that.
char* print_magnitude(char* out, std::uint64_t number);

// Needs room for 20 characters. Returns the end of the text.
template <typename Integer>
char* print_decimal(char* out, Integer number) {
  if constexpr (std::is_signed_v<Integer>) {
    *out = '-';
    return print_magnitude(out + (number < 0 ? 1 : 0), magnitude_of(number));
  } else {
    return print_magnitude(out, number);
  }
}

// The integer that prints as exactly this element. "007", "+7" and "-0" have none.
inline std::optional<std::int64_t> canonical_integer(Element element) {
  if (element.is_integer()) return element.integer();
  const std::string_view text = element.bytes();
  if (text.empty() || text.size() > 20) return std::nullopt;
  // Letters have this bit, and digits lack it. One test of several places is predictable even for hex IDs.
  const std::size_t last = text.size() - 1;
  if (((text[0] | text[last / 4] | text[last / 2] | text[last - last / 4] | text[last]) & 0x40) != 0)
    return std::nullopt;
  const char first_digit = text[text[0] == '-' && text.size() > 1 ? 1 : 0];
  if (first_digit < '1' || first_digit > '9') return text == "0" ? std::optional<std::int64_t>(0) : std::nullopt;
  if (text.size() > 18) return parse_integer<std::int64_t>(text);  // Only these can overflow.
  std::int64_t value = 0;
  for (const char digit : text.substr(text[0] == '-' ? 1 : 0)) {
    if (digit < '0' || digit > '9') return std::nullopt;
    value = value * 10 + (digit - '0');
  }
  return text[0] == '-' ? -value : value;
}

inline std::size_t text_size(Element element) {
  if (!element.is_integer()) return element.bytes().size();
  return (element.integer() < 0 ? 1 : 0) + decimal_size(magnitude_of(element.integer()));
}

// Compares the texts, as memcmp() would.
inline int compare_text(Element left, Element right) {
  Element::Digits left_digits;
  Element::Digits right_digits;
  return left.text(left_digits).compare(right.text(right_digits));
}

inline bool same_text(Element left, Element right) {
  if (left.is_integer() || right.is_integer()) return canonical_integer(left) == canonical_integer(right);
  return left.bytes() == right.bytes();
}

// For strtod_l() and its like.
locale_t c_locale();

// The two halves of parse_double(). The first takes up to 15 digits and a point, and gives -1 for any other text:
// to return an optional would take longer than the parsing.
double parse_short_decimal(std::string_view text);
std::optional<double> parse_any_double(std::string_view text);

// The whole of `text` in strtod() syntax. The result may be NaN.
inline std::optional<double> parse_double(std::string_view text) {
  const double value = parse_short_decimal(text);
  if (value >= 0) return value;
  return parse_any_double(text);
}

using DoubleText = std::array<char, 32>;

// The shortest text that reads back as the same double: 1.5, 100, 1e+21, -0, inf.
std::string_view shortest_text(double value, DoubleText& text);
// The same, into room of the size of a DoubleText. Returns the end.
char* print_shortest(char* out, double value);

// How servers print a score: with %.17g up to Redis 7.0, and with the digits of Grisu2 from 7.2 on.
enum class ScoreStyle { seventeen_digits, grisu2 };
std::string_view server_score_text(double value, ScoreStyle style, DoubleText& text);

}  // namespace rdbkit
