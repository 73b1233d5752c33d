#include "lib/base/utf8.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include <simdjson.h>

#include "lib/base/bytes.hpp"

namespace rdbkit {

bool is_utf8(std::string_view bytes) { return simdjson::validate_utf8(bytes.data(), bytes.size()); }

CodePoint first_code_point(std::string_view bytes) {
  const std::uint8_t lead = byte_at(bytes.data());
  if (lead < 0x80) return {lead, 1};
  const auto size = static_cast<std::size_t>(std::countl_one(lead));
  if (size < 2 || size > 4 || size > bytes.size()) return {};
  char32_t value = lead & (0x7FU >> size);
  for (std::size_t i = 1; i < size; ++i) {
    const std::uint8_t next = byte_at(&bytes[i]);
    if ((next & 0xC0) != 0x80) return {};
    value = value << 6 | (next & 0x3FU);
  }
  constexpr std::array<char32_t, 5> smallest = {0, 0, 0x80, 0x800, 0x10000};
  if (value < smallest[size] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF)) return {};
  return {value, size};
}

char* put_utf8(char* out, char32_t character) {
  const unsigned further = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> marks = {0x00, 0xC0, 0xE0, 0xF0};
  *out++ = static_cast<char>(marks[further] | character >> 6 * further);
  for (unsigned left = further; left-- > 0;) *out++ = static_cast<char>(0x80 | (character >> 6 * left & 0x3F));
  return out;
}

void append_utf8(std::string& out, char32_t character) {
  std::array<char, 4> bytes{};
  out.append(bytes.data(), put_utf8(bytes.data(), character));
}

std::u16string utf16_of(std::string_view text) {
  std::u16string units;
  while (!text.empty()) {
    const CodePoint character = first_code_point(text);
    text.remove_prefix(std::max<std::size_t>(character.size, 1));
    if (character.value < 0x10000) {
      units += static_cast<char16_t>(character.value);
    } else {
      units += static_cast<char16_t>(0xD800 + ((character.value - 0x10000) >> 10));
      units += static_cast<char16_t>(0xDC00 + (character.value & 1023));
    }
  }
  return units;
}

bool is_readable_text(std::string_view bytes) {
  return std::ranges::none_of(bytes, is_control_byte) && is_utf8(bytes);
}

}  // namespace rdbkit
