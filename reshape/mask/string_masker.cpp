#include "reshape/mask/string_masker.hpp"

#include <algorithm>
#include <charconv>
#include <cstring>

#include "base/numbers.hpp"
#include "base/utf8.hpp"
#include "reshape/mask/characters.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t escape_size = 6;  // \u00e9

constexpr bool is_control_byte(unsigned byte) { return byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r'; }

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

bool is_binary(std::string_view bytes) {
  return !is_utf8(bytes) ||
         std::any_of(bytes.begin(), bytes.end(), [](char byte) { return is_control_byte(byte_at(&byte)); });
}

// Of words of two characters or more that each end with a colon.
std::size_t size_of_text_start(std::string_view bytes) {
  std::size_t size = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (is_ascii_word_character(code_of(bytes[at]))) continue;
    if (bytes[at] != ':' || at < size + 2) break;
    size = at + 1;
  }
  return size;
}

using Escapes = StringMasker::Escapes;

// By punctuation alone, so that it is the same for the stand-in.
Escapes escapes_in(std::string_view text) {
  if (text.find_first_of("{[\"") != text.find_first_not_of(" \t\r\n")) return Escapes::none;
  return text.find("\\\"") == std::string_view::npos ? Escapes::json : Escapes::nested;
}

// Any escape but \u is given as a space.
CodePoint character_or_escape(std::string_view text, Escapes escapes) {
  if (text[0] != '\\' || text.size() == 1 || escapes == Escapes::none) return first_code_point(text);
  if (text[1] == '\\' && escapes == Escapes::nested) return {U' ', 1};
  if (std::string_view("bfnrt\"/\\").find(text[1]) != std::string_view::npos) return {U' ', 2};
  std::uint16_t value = 0;
  const char* const end = text.data() + std::min(escape_size, text.size());
  const bool is_escape =
      text.size() >= escape_size && text[1] == 'u' && std::from_chars(&text[2], end, value, 16).ptr == end;
  return is_escape ? CodePoint{value, escape_size} : CodePoint{U'\\', 1};
}

void put_escape(char* escape, char32_t character) {
  const bool has_capitals =
      std::any_of(escape + 2, escape + escape_size, [](char digit) { return digit >= 'A' && digit <= 'F'; });
  const std::string_view digits = has_capitals ? "0123456789ABCDEF" : "0123456789abcdef";
  for (std::size_t index = escape_size; index-- > 2; character >>= 4) escape[index] = digits[character & 15];
}

}  // namespace

std::string_view StringMasker::mask(std::string_view bytes, Buffer& room) {
  char* const copy = padded_.reserve(bytes.size() + PlainMasker::padding);
  std::fill_n(std::copy(bytes.begin(), bytes.end(), copy), PlainMasker::padding, ' ');
  const std::string_view text(copy, bytes.size());
  char* const out = room.reserve(bytes.size() + PlainMasker::padding);
  const std::size_t done = plain_.mask_start(text, out);
  if (done < text.size()) [[unlikely]] {
    mask_rest(text, done, out);
  }
  return {out, bytes.size()};
}

void StringMasker::mask_integers(std::span<Element> elements) {
  if (magnitudes_.size() < elements.size()) magnitudes_.resize(elements.size());
  std::uint64_t* next = magnitudes_.data();
  for (Element& element : elements) {
    if (!element.is_integer()) continue;
    if (may_keep_numbers_) {
      element = Element(mask_as_text(element.integer()));
    } else {
      *next++ = magnitude_of(element.integer());
    }
  }
  if (next == magnitudes_.data()) return;
  key_.numbers.mask_all({magnitudes_.data(), next});
  next = magnitudes_.data();
  for (Element& element : elements) {
    if (element.is_integer()) element = Element(with_sign_of(element.integer(), *next++));
  }
}

std::int64_t StringMasker::mask_as_text(std::int64_t number) {
  Buffer room;
  return parse_integer<std::int64_t>(mask(std::to_string(number), room)).value_or(0);
}

[[gnu::noinline]] void StringMasker::mask_rest(std::string_view text, std::size_t start, char* out) {
  if (is_binary(text)) {
    text.copy(out, text.size());
    return mask_binary(text, out);
  }
  text.copy(out + start, text.size(), start);
  const Escapes escapes = escapes_in(text);
  for (std::size_t at = start; at < text.size();) {
    at = mask_any_word(text, at, escapes, out);
    at += plain_.mask_start(text.substr(at), out + at);
  }
}

// Returns the end of the word, or of the one character that is in none.
[[gnu::noinline]] std::size_t StringMasker::mask_any_word(std::string_view text, std::size_t start, Escapes escapes,
                                                          char* out) {
  const CodePoint first = character_or_escape(text.substr(start), escapes);
  const bool follows_backslash = first.value == U'\\' && first.size == 1 && escapes != Escapes::none;
  if (!follows_backslash && !is_word_character(first.value)) return start + first.size;
  if (follows_backslash) ++start;

  word_.clear();
  std::size_t end = start;
  while (end < text.size() && word_.size() < PlainMasker::longest_word) {
    const CodePoint next = character_or_escape(text.substr(end), escapes);
    if (!is_word_character(next.value)) break;
    word_ += next.value;
    end += next.size;
  }
  if (word_.empty()) return end;
  words_.mask(word_, follows_backslash);
  out += start;
  for (const char32_t character : word_) {
    if (*out == '\\') {
      put_escape(out, character);
      out += escape_size;
    } else {
      out = put_utf8(out, character);
    }
  }
  return end;
}

[[gnu::noinline]] void StringMasker::mask_binary(std::string_view bytes, char* out) {
  constexpr std::size_t shortest_word = 4;
  const std::size_t start = size_of_text_start(bytes);
  is_in_word_.assign(bytes.size(), false);
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t size = size_of_ascii_word(&bytes[at]);
    if (size >= (at < start ? 1 : shortest_word)) {
      plain_.mask_word(bytes.substr(at, size), out + at);
      std::fill_n(is_in_word_.begin() + static_cast<std::ptrdiff_t>(at), size, true);
    }
    at += std::max<std::size_t>(size, 1);
  }
  // It must not become the stand-in of a string that is taken apart in another way.
  const std::string_view masked(out, bytes.size());
  do {
    for (std::size_t at = start; at < bytes.size(); at += PlainMasker::longest_word)
      shuffle_rest({out + at, std::min(PlainMasker::longest_word, bytes.size() - at)}, at);
  } while (size_of_text_start(masked) != start || !is_binary(masked));
}

void StringMasker::shuffle_rest(std::span<char> bytes, std::size_t offset) {
  places_.clear();
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (!is_in_word_[offset + at]) places_ += byte_order.places[byte_at(&bytes[at])];
  }
  if (places_.empty()) return;
  rows_.shuffle<char32_t>(places_, class_at);
  auto place = places_.begin();
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (!is_in_word_[offset + at]) bytes[at] = static_cast<char>(byte_order.bytes[*place++]);
  }
}

}  // namespace rdbkit
