#include "reshape/mask/string_masker.hpp"

#include <algorithm>
#include <charconv>
#include <cstring>

#include "base/cpu.hpp"
#include "base/numbers.hpp"
#include "base/utf8.hpp"
#include "reshape/mask/characters.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t escape_size = 6;  // \u00e9

constexpr bool is_control_byte(unsigned byte) { return byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r'; }

// A separator follows the text.
std::size_t size_of_ascii_word(const char* text) {
  std::size_t size = 0;
  for (std::size_t more = byte_block_size; more == byte_block_size && size < StringMasker::longest_word;
       size += more)
    more = static_cast<std::size_t>(std::countr_one(letters_and_digits_at(text + size)));
  return size;
}

// For each size, a block that starts with so many bytes of ff.
alignas(byte_block_size) constexpr auto masks_by_size = [] {
  std::array<std::array<char, byte_block_size>, byte_block_size + 1> masks{};
  for (std::size_t size = 0; size < masks.size(); ++size) std::fill_n(masks[size].begin(), size, '\xFF');
  return masks;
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

[[gnu::noinline]] bool is_binary(std::string_view bytes) {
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
[[gnu::noinline]] Escapes escapes_in(std::string_view text) {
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
  char* const copy = padded_.reserve(bytes.size() + byte_block_size);
  std::fill_n(std::copy(bytes.begin(), bytes.end(), copy), byte_block_size, ' ');
  char* const out = room.reserve(bytes.size() + byte_block_size);
  std::copy(bytes.begin(), bytes.end(), out);
  if (!mask_text({copy, bytes.size()}, out)) {
    std::copy(bytes.begin(), bytes.end(), out);
    mask_binary({copy, bytes.size()}, out);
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

// False if it turns out to be binary.
inline bool StringMasker::mask_text(std::string_view text, char* out) {
  std::optional<Escapes> escapes;  // Once it is known to be text.
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t special = at + size_of_plain_start(text.substr(at));
    if (special == text.size()) {
      mask_plain(text.substr(at), out + at);
      break;
    }
    std::size_t its_word = special;
    while (its_word > at && is_ascii_word_character(code_of(text[its_word - 1]))) --its_word;
    mask_plain(text.substr(at, its_word - at), out + at);
    if (!escapes && is_binary(text)) return false;
    if (!escapes) escapes = escapes_in(text);
    for (at = its_word; at <= special;) at = mask_any_word(text, at, *escapes, out);
  }
  return true;
}

[[gnu::always_inline]] inline void StringMasker::mask_ascii_word(const char* word, std::size_t size, char* out) {
  if (size > longest_remembered) [[unlikely]] {
    return compute_ascii_word(word, size, out);
  }
  const char* const inside = masks_by_size[size].data();
  const auto opening = load<std::uint64_t>(word) & load<std::uint64_t>(inside);
  // Numbers and IDs hardly come again, and would only push the words out. Digits lack this bit, and letters have it.
  constexpr std::uint64_t letter_bits = 0x40 * each_byte;
  if (((opening ^ load<std::uint64_t>(inside)) & letter_bits) != 0) [[unlikely]] {
    return compute_ascii_word(word, size, out);
  }
  const ByteBlock ahead = load_block(word);
  const ByteBlock bytes = ahead & load_block(inside);
  RememberedPair& place = remembered_[(opening + size) * 0x9E3779B97F4A7C15 >> (64 - remembered_bits)];
#pragma GCC unroll 2
  for (const Remembered& known : place.words) {
    if (bits_of(are_equal(known.word, bytes)) == 0xFFFF) [[likely]] {
      return store_block(out, ahead ^ known.change);
    }
  }
  compute_and_remember(word, size, out, place);
}

// It takes the words that end within the next 64 bytes, and goes on after the last separator there.
[[gnu::always_inline]] inline void StringMasker::mask_plain_words(std::string_view text, char* out) {
  const char* const end = text.data() + text.size();
  for (const char* in = text.data(); in < end;) {
    const std::uint64_t in_word = letters_and_digits_of_start({in, end});
    std::uint64_t starts = in_word & ~(in_word << 1);
    for (std::uint64_t ends = ~in_word & in_word << 1; ends != 0; ends &= ends - 1, starts &= starts - 1) {
      const std::size_t start = static_cast<unsigned>(__builtin_ctzll(starts));
      mask_ascii_word(in + start, static_cast<unsigned>(__builtin_ctzll(ends)) - start, out + start);
    }
    std::size_t done = std::bit_width(~in_word);
    if (done == 0) {
      done = size_of_ascii_word(in);
      compute_ascii_word(in, done, out);
    }
    if (done >= static_cast<std::size_t>(end - in)) return;
    in += done;
    out += done;
  }
}

#ifdef RDBKIT_X86_64
// The same code takes a third fewer instructions.
[[gnu::target("avx2,bmi,bmi2"), gnu::flatten]] void StringMasker::mask_plain_words_avx2(std::string_view text,
                                                                                        char* out) {
  mask_plain_words(text, out);
}
#endif

[[gnu::flatten]] void StringMasker::mask_plain(std::string_view text, char* out) {
#ifdef RDBKIT_X86_64
  if (use_avx2()) return mask_plain_words_avx2(text, out);
#endif
  mask_plain_words(text, out);
}

[[gnu::noinline]] void StringMasker::compute_and_remember(const char* word, std::size_t size, char* out,
                                                          RememberedPair& place) {
  compute_ascii_word(word, size, out);
  const ByteBlock inside = load_block(masks_by_size[size].data());
  place.words[1] = place.words[0];
  place.words[0] = {load_block(word) & inside, (load_block(word) ^ load_block(out)) & inside};
}

[[gnu::noinline, gnu::flatten]] void StringMasker::compute_ascii_word(const char* word, std::size_t size,
                                                                      char* out) {
  const std::optional<std::int64_t> number =
      may_keep_numbers_ ? std::nullopt : canonical_integer(std::string_view(word, size));
  if (!number) return words_.mask_ascii({out, size});
  print_magnitude(out, key_.numbers.mask(static_cast<std::uint64_t>(*number)));
  store(out + size, load<std::uint64_t>(word + size));  // The printing may have gone over these.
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

[[gnu::noinline]] void StringMasker::mask_binary(std::string_view bytes, char* out) {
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
  rows_.shuffle<char32_t>(places_, class_at);
  auto place = places_.begin();
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (!is_in_word_[offset + at]) bytes[at] = static_cast<char>(byte_order.bytes[*place++]);
  }
}

}  // namespace rdbkit
