// What masking takes for a letter, and which other letters may stand in for it.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "lib/base/bytes.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {

constexpr bool is_ascii_digit(char32_t character) { return character - U'0' < 10; }
constexpr bool is_ascii_letter(char32_t character) { return (character | 0x20) - U'a' < 26; }
constexpr bool is_ascii_word_character(char32_t character) {
  return is_ascii_digit(character) || is_ascii_letter(character);
}
constexpr bool is_hex_character(char32_t character) {
  return is_ascii_digit(character) || (character | 0x20) - U'a' < 6;
}

// All but spaces and punctuation.
bool is_word_character_beyond_ascii(char32_t character);
inline bool is_word_character(char32_t character) {
  static constexpr auto in_ascii = [] {
    std::array<bool, 128> table{};
    for (char32_t ascii = 0; ascii < table.size(); ++ascii) table[ascii] = is_ascii_word_character(ascii);
    return table;
  }();
  return character < in_ascii.size() ? in_ascii[character] : is_word_character_beyond_ascii(character);
}

// Its size is 0 at a byte that is no UTF-8.
inline CodePoint character_at(std::string_view text, std::size_t at) {
  const char32_t first = byte_at(&text[at]);
  return first < 0x80 ? CodePoint{first, 1} : first_code_point(text.substr(at));
}

// Such as created_at, userId and line2. An address, a phrase or an ID is none.
bool is_identifier(std::string_view name);

// Neighbours of one script, which take as many bytes in UTF-8.
struct Alphabet {
  char32_t first;
  std::uint16_t size;
};
Alphabet alphabet_beyond_ascii(char32_t character);

std::string utf8_of(std::u32string_view word);

}  // namespace rdbkit
