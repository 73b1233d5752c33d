// Strict UTF-8: no overlong forms, no surrogates, nothing past U+10FFFF.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace rdbkit {

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

bool is_utf8(std::string_view bytes);

struct CodePoint {
  char32_t value = 0;
  std::size_t size = 0;  // 0 if the bytes are not UTF-8.
};

// The character that `bytes` starts with. They must not be empty.
CodePoint first_code_point(std::string_view bytes);

// Returns the end. A surrogate takes three bytes, which are then no UTF-8.
char* put_utf8(char* out, char32_t character);
void append_utf8(std::string& out, char32_t character);

// UTF-16 has two surrogates for a character past U+FFFF.
constexpr bool is_high_surrogate(char32_t unit) { return unit >> 10 == 0xD800 >> 10; }
constexpr bool is_low_surrogate(char32_t unit) { return unit >> 10 == 0xDC00 >> 10; }
constexpr char32_t join_surrogates(char32_t high, char32_t low) {
  return 0x10000 + ((high & 1023) << 10 | (low & 1023));
}
// The text must be UTF-8.
std::u16string utf16_of(std::string_view text);

constexpr bool is_control_byte(char byte) {
  return static_cast<unsigned char>(byte) < ' ' && byte != '\t' && byte != '\n' && byte != '\r';
}
// UTF-8 with no such byte.
bool is_readable_text(std::string_view bytes);

}  // namespace rdbkit
