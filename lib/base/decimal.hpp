// Decimal digits, eight at a time in one word. A loop over the digits would mispredict its end for most numbers.
#pragma once

#include <charconv>
#include <optional>

#include "base/bytes.hpp"

namespace rdbkit {

constexpr std::uint64_t each_byte = 0x0101010101010101;
constexpr std::uint64_t eight_digit_limit = 100'000'000;

// The value of eight characters, of which the first is the lowest byte, if all are digits.
constexpr std::optional<std::uint32_t> parse_eight_digits(std::uint64_t text) {
  const std::uint64_t digits = text - each_byte * '0';
  if (((digits | (text + each_byte * (0x7F - '9'))) & each_byte * 0x80) != 0) return std::nullopt;
  const std::uint64_t pairs = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
  const std::uint64_t fours = (pairs * 100 + (pairs >> 16)) & 0x0000FFFF0000FFFF;
  return static_cast<std::uint32_t>(fours * 10000 + (fours >> 32));
}

// The digits of a number below 10^8, as the values 0 to 9 with the first in the lowest byte. Each step halves the
// groups, and divides them all at once by multiplying.
constexpr std::uint64_t eight_digits_of(std::uint64_t number) {
  const std::uint64_t fours = number / 10000 | number % 10000 << 32;
  const std::uint64_t hundreds = fours * 10486 >> 20 & 0x0000007F0000007F;
  const std::uint64_t pairs = hundreds | (fours - hundreds * 100) << 16;
  const std::uint64_t tens = pairs * 103 >> 10 & 0x000F000F000F000F;
  return tens | (pairs - tens * 10) << 8;
}

// Returns the end of the text. It may change all of the 20 bytes that the longest number takes.
template <typename Integer>
char* print_decimal(char* out, Integer number) {
  const auto value = static_cast<std::uint64_t>(number);  // A negative one becomes too large for the short ways.
  if (value >= eight_digit_limit * eight_digit_limit) [[unlikely]] {
    return std::to_chars(out, out + 20, number).ptr;
  }
  const bool is_long = value >= eight_digit_limit;
  const std::uint64_t digits = eight_digits_of(is_long ? value / eight_digit_limit : value);
  const int leading_zeros = std::countr_zero(digits | std::uint64_t{1} << 56) / 8;
  store(out, (digits + each_byte * '0') >> 8 * leading_zeros);
  out += 8 - leading_zeros;
  if (!is_long) return out;
  store(out, eight_digits_of(value % eight_digit_limit) + each_byte * '0');
  return out + 8;
}

}  // namespace rdbkit
