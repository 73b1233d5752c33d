#include "lib/io/base64.hpp"

#include <array>

namespace rdbkit {
namespace {

constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::uint8_t not_a_digit = 0xFF;

constexpr auto digit_values = [] {
  std::array<std::uint8_t, 256> values{};
  values.fill(not_a_digit);
  for (std::uint8_t value = 0; value < 64; ++value) values[static_cast<std::uint8_t>(alphabet[value])] = value;
  return values;
}();

char* encode_3(const char* bytes, char* out) {
  const unsigned bits = unsigned{load_big<std::uint16_t>(bytes)} << 8 | byte_at(bytes + 2);
  for (const int shift : {18, 12, 6, 0}) *out++ = alphabet[bits >> shift & 63];
  return out;
}

}  // namespace

void write_base64_digits(Output& out, std::string_view bytes) {
  while (bytes.size() >= 3) {
    const std::size_t groups = std::min(bytes.size() / 3, 16 * kib);
    char* at = out.reserve(4 * groups);
    for (std::size_t group = 0; group < groups; ++group) at = encode_3(&bytes[3 * group], at);
    out.advance_to(at);
    bytes.remove_prefix(3 * groups);
  }
  if (bytes.empty()) return;
  std::array<char, 3> last{};
  bytes.copy(last.data(), bytes.size());
  char* end = encode_3(last.data(), out.reserve(4));
  std::fill(end - (3 - bytes.size()), end, '=');
  out.advance_to(end);
}

std::optional<std::size_t> decode_base64_digits(std::string_view digits, char* out) {
  const auto value_at = [&](std::size_t at) -> unsigned { return digit_values[byte_at(&digits[at])]; };
  std::size_t size = 0;
  unsigned all_values = 0;
  for (; digits.size() >= 4; digits.remove_prefix(4)) {
    const unsigned bits = value_at(0) << 18 | value_at(1) << 12 | value_at(2) << 6 | value_at(3);
    all_values |= value_at(0) | value_at(1) | value_at(2) | value_at(3);
    for (const int shift : {16, 8, 0}) out[size++] = static_cast<char>(bits >> shift);
  }
  unsigned bits = 0;
  for (std::size_t at = 0; at < digits.size(); ++at) {
    all_values |= value_at(at);
    bits = bits << 6 | value_at(at);
    if (at > 0) out[size++] = static_cast<char>(bits >> (6 - 2 * at));
  }
  return all_values == not_a_digit ? std::nullopt : std::optional(size);
}

void write_base64(Output& out, std::string_view bytes) {
  out.write(base64_prefix);
  write_base64_digits(out, bytes);
}

bool decode_base64_in_place(std::string& text) {
  std::string_view digits = std::string_view(text).substr(base64_prefix.size());
  if (digits.size() % 4 != 0) return false;
  for (int pad = 0; pad < 2 && digits.ends_with('='); ++pad) digits.remove_suffix(1);
  const std::optional<std::size_t> size = decode_base64_digits(digits, text.data());
  if (size) text.resize(*size);
  return size.has_value();
}

}  // namespace rdbkit
