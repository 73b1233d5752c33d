#include "lib/values/binary_numbers.hpp"

#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "lib/base/numbers.hpp"

namespace rdbkit {

std::uint64_t big_endian_value(std::string_view bytes) {
  std::uint64_t value = 0;
  for (const char& byte : bytes) value = value << 8 | byte_at(&byte);
  return value;
}

std::int64_t signed_big_endian_value(std::string_view bytes) {
  if (bytes.empty()) return 0;
  const std::size_t unused_bits = 64 - 8 * bytes.size();
  return static_cast<std::int64_t>(big_endian_value(bytes) << unused_bits) >> unused_bits;
}

void append_big(std::string& out, std::uint64_t value, std::size_t width) {
  while (width-- > 0) out += static_cast<char>(value >> 8 * width);
}

void append_little(std::string& out, std::uint64_t value, std::size_t width) {
  for (std::size_t at = 0; at < width; ++at) out += static_cast<char>(value >> 8 * at);
}

unsigned width_index_of(std::uint64_t value) {
  if (value <= UINT8_MAX) return 0;
  if (value <= UINT16_MAX) return 1;
  return value <= UINT32_MAX ? 2 : 3;
}

// Long division, which takes off 16 digits at a time.
std::string decimal_of(std::string_view little_endian, bool is_negative) {
  constexpr std::uint64_t divisor = 10'000'000'000'000'000;
  std::string number(little_endian);
  std::string digits;
  while (!number.empty()) {
    std::uint64_t remainder = 0;
    for (std::size_t at = number.size(); at-- > 0;) {
      remainder = remainder << 8 | byte_at(&number[at]);
      number[at] = static_cast<char>(remainder / divisor);
      remainder %= divisor;
    }
    for (std::uint64_t unit = 1; unit < divisor; unit *= 10, remainder /= 10)
      digits += static_cast<char>('0' + remainder % 10);
    number.resize(number.find_last_not_of('\0') + 1);
  }
  digits.resize(digits.find_last_not_of('0') + 1);
  if (digits.empty()) return "0";
  if (is_negative) digits += '-';
  return {digits.rbegin(), digits.rend()};
}

std::optional<std::string> magnitude_of_decimal(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  std::string number;
  for (const char digit : text) {
    if (digit < '0' || digit > '9') return std::nullopt;
    auto carry = static_cast<unsigned>(digit - '0');
    for (char& byte : number) {
      carry += 10U * byte_at(&byte);
      byte = static_cast<char>(carry);
      carry >>= 8;
    }
    if (carry > 0) number += static_cast<char>(carry);
  }
  return number;
}

void negate(std::string& little_endian) {
  unsigned carry = 1;
  for (char& byte : little_endian) {
    carry += 255U - byte_at(&byte);
    byte = static_cast<char>(carry);
    carry >>= 8;
  }
}

std::string uuid_text(std::string_view big_endian) {
  const auto group = [&](std::size_t start, std::size_t size) {
    return big_endian_value(big_endian.substr(start, size));
  };
  return fmt::format("{:08x}-{:04x}-{:04x}-{:04x}-{:012x}", group(0, 4), group(4, 2), group(6, 2), group(8, 2),
                     group(10, 6));
}

std::optional<std::string> uuid_bytes(std::string_view text) {
  std::string digits(text);
  std::erase(digits, '-');
  if (digits.size() != 32) return std::nullopt;
  std::string bytes;
  for (const char* pair = digits.data(); pair != digits.data() + digits.size(); pair += 2) {
    std::uint8_t byte = 0;
    if (std::from_chars(pair, pair + 2, byte, 16).ptr != pair + 2) return std::nullopt;
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

bool append_big_double(std::string& out, std::string_view text) {
  const double value = parse_double(text).value_or(NAN);
  append_big(out, std::bit_cast<std::uint64_t>(value), sizeof value);
  return std::isfinite(value);
}

bool append_big_float(std::string& out, std::string_view text) {
  const double value = parse_double(text).value_or(NAN);
  if (std::isnan(value) || std::abs(value) > std::numeric_limits<float>::max()) return false;
  append_big(out, std::bit_cast<std::uint32_t>(static_cast<float>(value)), sizeof(float));
  return true;
}

}  // namespace rdbkit
