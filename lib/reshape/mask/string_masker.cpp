#include "lib/reshape/mask/string_masker.hpp"

#include <algorithm>
#include <charconv>

#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"
#include "lib/reshape/mask/characters.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t escape_size = 6;  // \u00e9

// All bytes in a row: the digits, the capitals, the small letters and then the others. And the place of each.
struct ByteOrder {
  std::array<std::uint8_t, 256> bytes{};
  std::array<std::uint8_t, 256> places{};
};
constexpr ByteOrder byte_order = [] {
  ByteOrder order;
  std::size_t count = 0;
  for (const bool wants_word_bytes : {true, false}) {
    for (unsigned byte = 0; byte < 256; ++byte) {
      if (is_ascii_word_character(byte) != wants_word_bytes) continue;
      order.places[byte] = static_cast<std::uint8_t>(count);
      order.bytes[count++] = static_cast<std::uint8_t>(byte);
    }
  }
  return order;
}();

Alphabet class_at(char32_t place) {
  constexpr std::array<Alphabet, 4> classes = {{{0, 10}, {10, 26}, {36, 26}, {62, 194}}};
  return *std::find_if(classes.rbegin(), classes.rend(), [&](Alphabet range) { return range.first <= place; });
}

bool is_binary(std::string_view bytes) { return !is_readable_text(bytes); }

// Of words of two characters or more that each end with a colon.
std::size_t size_of_text_start(std::string_view bytes) {
  std::size_t size = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (is_ascii_word_character(byte_at(&bytes[at]))) continue;
    if (bytes[at] != ':' || at < size + 2) break;
    size = at + 1;
  }
  return size;
}

using Escapes = StringMasker::Escapes;

// By punctuation alone, so that it is the same for the stand-in.
Escapes escapes_in(std::string_view text) {
  if (text.find('\\') == std::string_view::npos) return Escapes::none;
  if (text.find_first_of("{[\"") != text.find_first_not_of(" \t\r\n")) return Escapes::none;
  return text.find("\\\"") == std::string_view::npos ? Escapes::json : Escapes::nested;
}

// For a text that starts with a backslash. Any escape but \u is given as a space.
CodePoint first_escape(std::string_view text, Escapes escapes) {
  if (text.size() == 1 || escapes == Escapes::none) return {U'\\', 1};
  if (text[1] == '\\' && escapes == Escapes::nested) return {U' ', 1};
  if (std::string_view("bfnrt\"/\\").find(text[1]) != std::string_view::npos) return {U' ', 2};
  std::uint16_t value = 0;
  const char* const end = text.data() + std::min(escape_size, text.size());
  const bool is_escape =
      text.size() >= escape_size && text[1] == 'u' && std::from_chars(&text[2], end, value, 16).ptr == end;
  return is_escape ? CodePoint{value, escape_size} : CodePoint{U'\\', 1};
}

CodePoint character_or_escape(std::string_view text, Escapes escapes) {
  const char32_t first = byte_at(text.data());
  if (first == U'\\') return first_escape(text, escapes);
  return first < 0x80 ? CodePoint{first, 1} : first_code_point(text);
}

void put_escape(char* escape, char32_t character) {
  const bool has_capitals =
      std::any_of(escape + 2, escape + escape_size, [](char digit) { return digit >= 'A' && digit <= 'F'; });
  const std::string_view digits = has_capitals ? "0123456789ABCDEF" : "0123456789abcdef";
  for (std::size_t index = escape_size; index-- > 2; character >>= 4) escape[index] = digits[character & 15];
}

// Each character is spelt as the one that it finds there: as an escape, or in UTF-8.
void overwrite_word(char* out, std::span<const char32_t> word) {
  for (const char32_t character : word) {
    if (*out == '\\') {
      put_escape(out, character);
      out += escape_size;
    } else if (character < 0x80) {
      *out++ = static_cast<char>(character);
    } else {
      out = put_utf8(out, character);
    }
  }
}

std::string_view first_ascii_word(std::string_view bytes) {
  const std::size_t longest = std::min(bytes.size(), RowShuffler::longest_row);
  std::size_t size = 0;
  while (size < longest && is_ascii_word_character(byte_at(&bytes[size]))) ++size;
  return bytes.substr(0, size);
}

}  // namespace

std::string_view StringMasker::mask(std::string_view bytes, Buffer& room) {
  const std::string_view masked = room.assign(bytes);
  if (is_binary(bytes)) {
    mask_binary(bytes, room.data());
  } else {
    mask_text(bytes, room.data());
  }
  return masked;
}

std::int64_t StringMasker::mask_integer(std::int64_t number) {
  if (key_.may_keep_numbers()) {
    Buffer room;
    return parse_integer<std::int64_t>(mask(std::to_string(number), room)).value_or(0);
  }
  const std::uint64_t magnitude = key_.numbers.mask(magnitude_of(number));
  return static_cast<std::int64_t>(number < 0 ? 0 - magnitude : magnitude);
}

void StringMasker::mask_text(std::string_view text, char* out) {
  const Escapes escapes = escapes_in(text);
  for (std::size_t at = 0; at < text.size();) {
    const CodePoint next = character_or_escape(text.substr(at), escapes);
    if (is_word_character(next.value)) {
      at += mask_word(text.substr(at), escapes, false, out + at);
      continue;
    }
    at += next.size;
    const bool is_lone_backslash = next.value == U'\\' && next.size == 1 && escapes != Escapes::none;
    if (is_lone_backslash) at += mask_word(text.substr(at), escapes, true, out + at);
  }
}

std::size_t StringMasker::mask_word(std::string_view text, Escapes escapes, bool follows_backslash, char* out) {
  std::size_t size = 0;
  std::size_t count = 0;
  bool has_digit = false;
  while (size < text.size() && count < word_.size()) {
    const CodePoint next = character_or_escape(text.substr(size), escapes);
    if (!is_word_character(next.value)) break;
    word_[count++] = next.value;
    has_digit |= is_ascii_digit(next.value);
    size += next.size;
  }
  if (size == 0) return 0;
  const std::span<char32_t> word(word_.data(), count);
  const std::string_view spelling = text.substr(0, size);

  // Numbers and IDs seldom come again, and would only push the other words out.
  const bool is_cacheable = !has_digit && !follows_backslash;
  if (const auto known = is_cacheable ? cache_.find(spelling) : std::nullopt) {
    copy_short(*known, out);
    return size;
  }
  words_.mask(word, follows_backslash);
  overwrite_word(out, word);
  if (is_cacheable) cache_.add(spelling, {out, size});
  return size;
}

void StringMasker::mask_binary(std::string_view bytes, char* out) {
  constexpr std::size_t shortest_word = 4;
  const std::size_t start = size_of_text_start(bytes);
  is_in_word_.assign(bytes.size(), false);
  for (std::size_t at = 0; at < bytes.size();) {
    const std::string_view word = first_ascii_word(bytes.substr(at));
    if (word.size() >= (at < start ? 1 : shortest_word)) {
      mask_word(word, Escapes::none, false, out + at);
      std::fill_n(is_in_word_.begin() + static_cast<std::ptrdiff_t>(at), word.size(), true);
    }
    at += std::max<std::size_t>(word.size(), 1);
  }
  // It must not become the stand-in of a string that is taken apart in another way.
  const std::string_view masked(out, bytes.size());
  do {
    for (std::size_t at = start; at < bytes.size(); at += RowShuffler::longest_row)
      shuffle_rest({out + at, std::min(RowShuffler::longest_row, bytes.size() - at)}, at);
  } while (size_of_text_start(masked) != start || !is_binary(masked));
}

void StringMasker::shuffle_rest(std::span<char> bytes, std::size_t offset) {
  places_.clear();
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (!is_in_word_[offset + at]) places_ += byte_order.places[byte_at(&bytes[at])];
  }
  if (places_.empty()) return;
  rows_.shuffle(places_, class_at);
  auto place = places_.begin();
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (!is_in_word_[offset + at]) bytes[at] = static_cast<char>(byte_order.bytes[*place++]);
  }
}

}  // namespace rdbkit
