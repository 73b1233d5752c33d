#include "lib/reshape/mask/characters.hpp"

#include <algorithm>
#include <array>

#include "lib/base/bytes.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {
namespace {

// Without gaps.
constexpr auto scripts = std::to_array<Alphabet>({
    {0x00C0, 0x17},    // Latin capitals, up to the sign of multiplication
    {0x00D8, 0x07},    // and after it
    {0x00DF, 0x18},    // Latin small letters, up to the sign of division
    {0x00F8, 0x08},    // and after it
    {0x0380, 0x31},    // Greek capitals
    {0x03B1, 0x19},    // Greek small letters
    {0x03CA, 0x36},    // The rest of Greek
    {0x0400, 0x30},    // Cyrillic capitals
    {0x0430, 0x30},    // Cyrillic small letters
    {0x0460, 0x20},    // The rest of that block
    {0x2070, 0x10},    // What follows the punctuation
    {0x3040, 0x60},    // Hiragana
    {0x30A0, 0x60},    // Katakana
    {0x4E00, 0x5200},  // Han
    {0xAC00, 0x2C00},  // Hangul
    {0xFE80, 0x7F},    // Up to the byte-order mark
});

}  // namespace

bool is_word_character_beyond_ascii(char32_t character) {
  if (character < 0xC0) return false;
  const bool is_punctuation =
      (character >= 0x2000 && character < 0x2070) || (character >= 0x3000 && character < 0x3040);
  return !is_punctuation && character != 0xD7 && character != 0xF7 && character != 0xFEFF;
}

bool is_identifier(std::string_view name) {
  constexpr std::size_t longest = 40;
  const auto is_digit = [](char byte) { return byte >= '0' && byte <= '9'; };
  const auto is_allowed = [](char byte) {
    return is_ascii_word_character(byte_at(&byte)) || byte == '_' || byte == '-';
  };
  return !name.empty() && name.size() <= longest && !is_digit(name[0]) && std::ranges::all_of(name, is_allowed) &&
         std::ranges::count_if(name, is_digit) <= 2;
}

Alphabet alphabet_beyond_ascii(char32_t character) {
  for (const Alphabet& script : scripts) {
    if (character - script.first < script.size) return script;
  }
  return {character & ~char32_t{0x7F}, 0x80};
}

std::string utf8_of(std::u32string_view word) {
  std::string text;
  for (const char32_t character : word) append_utf8(text, character);
  return text;
}

}  // namespace rdbkit
