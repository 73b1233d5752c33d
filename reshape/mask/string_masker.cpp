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

enum class ByteKind : std::uint8_t { separator, word, other };

constexpr bool is_control_byte(unsigned byte) { return byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r'; }

constexpr auto kinds_of_bytes = [] {
  std::array<ByteKind, 256> kinds{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    if (is_ascii_word_character(byte)) kinds[byte] = ByteKind::word;
    if (byte >= 0x80 || byte == '\\' || is_control_byte(byte)) kinds[byte] = ByteKind::other;
  }
  return kinds;
}();

ByteKind kind_at(const char* byte) { return kinds_of_bytes[byte_at(byte)]; }

// Of eight bytes at once: how many ASCII letters and digits they start with.
std::size_t leading_word_bytes(std::uint64_t bytes) {
  constexpr std::uint64_t ones = 0x0101010101010101;
  const auto within = [](std::uint64_t ascii, std::uint64_t first, std::uint64_t last) {
    return (ascii + (0x80 - first) * ones) & ~(ascii + (0x7F - last) * ones);  // In the top bit of each.
  };
  const std::uint64_t ascii = bytes & 0x7F * ones;
  const std::uint64_t are_in_word = (within(ascii, '0', '9') | within(ascii | 0x20 * ones, 'a', 'z')) & ~bytes;
  return static_cast<std::size_t>(std::countr_zero(~are_in_word & 0x80 * ones)) / 8;
}

// The text is padded with spaces.
std::size_t size_of_ascii_word(const char* text) {
  constexpr std::size_t longest_word = StringMasker::longest_word;
  std::size_t size = 0;
  for (std::size_t more = 8; more == 8 && size < longest_word; size += more)
    more = leading_word_bytes(load<std::uint64_t>(text + size));
  return size;
}

// From `size` places before the middle, it is a mask for so many bytes.
constexpr auto ones_then_zeros = [] {
  std::array<char, 32> bytes{};
  std::fill_n(bytes.begin(), bytes.size() / 2, '\xFF');
  return bytes;
}();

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
    if (kind_at(&bytes[at]) == ByteKind::word) continue;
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
  char* const copy = padded_.reserve(bytes.size() + 2 * longest_remembered);
  std::fill_n(std::copy(bytes.begin(), bytes.end(), copy), 2 * longest_remembered, ' ');
  char* const out = room.reserve(bytes.size() + longest_remembered);
  std::copy(bytes.begin(), bytes.end(), out);
  if (!mask_text({copy, bytes.size()}, out)) {
    std::copy(bytes.begin(), bytes.end(), out);
    mask_binary({copy, bytes.size()}, out);
  }
  return {out, bytes.size()};
}

std::int64_t StringMasker::mask_integer(std::int64_t number) {
  if (words_.may_keep_numbers()) {
    Buffer room;
    return parse_integer<std::int64_t>(mask(std::to_string(number), room)).value_or(0);
  }
  const auto bits = static_cast<std::uint64_t>(number);
  return static_cast<std::int64_t>(number < 0 ? 0 - words_.mask_magnitude(0 - bits) : words_.mask_magnitude(bits));
}

// False if it turns out to be binary.
[[gnu::flatten]] bool StringMasker::mask_text(std::string_view text, char* out) {
  std::optional<Escapes> escapes;  // Once it is known to be text.
  for (std::size_t at = 0; at < text.size();) {
    if (kind_at(&text[at]) == ByteKind::separator) {
      ++at;
      continue;
    }
    const std::size_t end = at + size_of_ascii_word(&text[at]);
    if (end == at + longest_word || end == text.size() || kind_at(&text[end]) == ByteKind::separator) {
      mask_ascii_word(&text[at], end - at, out + at);
      at = end;
      continue;
    }
    if (!escapes && is_binary(text)) return false;
    if (!escapes) escapes = escapes_in(text);
    at = mask_any_word(text, at, *escapes, out);
  }
  return true;
}

void StringMasker::mask_ascii_word(const char* word, std::size_t size, char* out) {
  if (size > longest_remembered) return compute_ascii_word(word, size, out);
  const ShortWord ahead{load<std::uint64_t>(word), load<std::uint64_t>(word + 8)};
  const char* const mask = &ones_then_zeros[longest_remembered - size];
  const ShortWord inside{load<std::uint64_t>(mask), load<std::uint64_t>(mask + 8)};
  const ShortWord bytes{ahead.first & inside.first, ahead.second & inside.second};
  // Numbers and IDs hardly come again, and would only push the words out. Digits lack this bit, and letters have it.
  constexpr std::uint64_t letter_bits = 0x4040404040404040;
  if ((((bytes.first ^ inside.first) | (bytes.second ^ inside.second)) & letter_bits) != 0)
    return compute_ascii_word(word, size, out);
  auto& pair = remembered_[(bytes.first + 31 * bytes.second) * 0x9E3779B97F4A7C15 >> (64 - remembered_bits)].words;
  const Remembered& known = pair[static_cast<std::size_t>(pair[0].word.first != bytes.first)];
  if (known.word.first != bytes.first || known.word.second != bytes.second) [[unlikely]] {
    compute_ascii_word(word, size, out);
    pair[1] = pair[0];
    pair[0] = {bytes, {load<std::uint64_t>(out) & inside.first, load<std::uint64_t>(out + 8) & inside.second}};
    return;
  }
  store(out, known.stand_in.first | (ahead.first & ~inside.first));
  store(out + 8, known.stand_in.second | (ahead.second & ~inside.second));
}

[[gnu::noinline]] void StringMasker::compute_ascii_word(const char* word, std::size_t size, char* out) {
  const std::optional<std::int64_t> number =
      words_.may_keep_numbers() ? std::nullopt : canonical_integer(std::string_view(word, size));
  if (number) {
    std::to_chars(out, out + size, words_.mask_magnitude(static_cast<std::uint64_t>(*number)));
    return;
  }
  const std::span<char32_t> wide = std::span(ascii_word_).first(size);
  std::copy_n(word, size, wide.begin());
  words_.mask(wide);
  std::transform(wide.begin(), wide.end(), out, [](char32_t character) { return static_cast<char>(character); });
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
  while (end < text.size() && word_.size() < longest_word) {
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

void StringMasker::mask_binary(std::string_view bytes, char* out) {
  constexpr std::size_t shortest_word = 4;
  const std::size_t start = size_of_text_start(bytes);
  is_in_word_.assign(bytes.size(), false);
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t size = size_of_ascii_word(&bytes[at]);
    if (size >= (at < start ? 1 : shortest_word)) {
      mask_ascii_word(&bytes[at], size, out + at);
      std::fill_n(is_in_word_.begin() + static_cast<std::ptrdiff_t>(at), size, true);
    }
    at += std::max<std::size_t>(size, 1);
  }
  // It must not become the stand-in of a string that is taken apart in another way.
  const std::string_view masked(out, bytes.size());
  do {
    for (std::size_t at = start; at < bytes.size(); at += longest_word)
      shuffle_rest({out + at, std::min(longest_word, bytes.size() - at)}, at);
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
