#include "lib/reshape/mask/word_masker.hpp"

#include <algorithm>
#include <array>

#include "lib/base/fail.hpp"
#include "lib/reshape/mask/characters.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t shortest_hex_id = 4;

// With these tables there is no branch on a character, which would be unpredictable.
using AsciiAlphabets = std::array<Alphabet, 128>;

constexpr AsciiAlphabets ascii_alphabets(std::uint16_t letters) {
  AsciiAlphabets alphabets{};
  for (char32_t character = 0; character < alphabets.size(); ++character) {
    if (is_ascii_digit(character)) alphabets[character] = {U'0', 10};
    if (is_ascii_letter(character)) alphabets[character] = {(character & 0x60) + 1, letters};
  }
  return alphabets;
}

constexpr AsciiAlphabets word_alphabets = ascii_alphabets(26);
constexpr AsciiAlphabets hex_alphabets = ascii_alphabets(6);

// Two counters in one number: digits in the low half, and hex characters in the high one.
constexpr auto packed_counts = [] {
  std::array<std::uint32_t, 128> counts{};
  for (char32_t character = 0; character < counts.size(); ++character)
    counts[character] = (is_ascii_digit(character) ? 1U : 0U) + (is_hex_character(character) ? 1U << 16 : 0U);
  return counts;
}();
static_assert(RowShuffler::longest_row <= UINT16_MAX);

std::uint32_t packed_counts_of(char32_t character) { return packed_counts[std::min<char32_t>(character, 127)]; }

Alphabet alphabet_in(const AsciiAlphabets& alphabets, char32_t character) {
  return character < alphabets.size() ? alphabets[character] : alphabet_beyond_ascii(character);
}

constexpr std::size_t uuid_digits = 32;
constexpr std::size_t uuid_version_place = 12;
constexpr std::size_t uuid_variant_place = 16;

bool has_marks_of_uuid(std::u32string_view hex) {
  return hex.size() == uuid_digits && hex[uuid_version_place] >= U'1' && hex[uuid_version_place] <= U'8' &&
         std::u32string_view(U"89abAB").find(hex[uuid_variant_place]) != std::u32string_view::npos;
}

// To the end, or back.
void swap_marks_of_uuid(std::span<char32_t> hex) {
  std::swap(hex[uuid_version_place], hex[uuid_digits - 2]);
  std::swap(hex[uuid_variant_place], hex[uuid_digits - 1]);
}

}  // namespace

WordMasker::Counts WordMasker::counts_of(std::u32string_view word) {
  std::uint32_t both = 0;
  for (const char32_t character : word) both += packed_counts_of(character);
  return {both & UINT16_MAX, both >> 16};
}

WordMasker::Traits WordMasker::traits_of(std::u32string_view word, Counts counts) const {
  Traits traits{.is_clear = clear_words_.has(word)};
  // As a pattern of keys takes it.
  traits.is_hex_number =
      counts.hex_characters == word.size() && word.size() >= (counts.digits > 0 ? shortest_hex_id : 8);
  traits.is_uuid = traits.is_hex_number && has_marks_of_uuid(word);
  if (counts.digits == 0) return traits;
  const std::size_t stem = word.size() - counts.digits;
  if (stem > 0 && !traits.is_uuid && clear_words_.has(word.substr(0, stem)) &&
      std::all_of(word.begin() + stem, word.end(), is_ascii_digit))
    traits.clear_stem = stem;
  if (stem == 1 && is_ascii_digit(word[0])) {
    const auto* const letter = std::find_if_not(word.begin(), word.end(), is_ascii_digit);
    traits.has_exponent = *letter == 'e' || *letter == 'E';
    traits.has_risky_exponent =
        traits.has_exponent && word.end() - letter == 4 && letter[1] >= U'0' + NumberMasker::risky_exponent / 100;
  }
  traits.is_decimal = stem == traits.clear_stem;
  traits.has_leading_zero = (traits.is_decimal || traits.has_exponent) && word[traits.clear_stem] == '0';
  return traits;
}

// To go on until the traits are the same again gives a permutation of the words that have them.
void WordMasker::mask(std::span<char32_t> word) {
  const std::u32string_view text(word.data(), word.size());
  const Counts counts = counts_of(text);
  const Traits traits = traits_of(text, counts);
  if (traits.is_clear) return note_kept(utf8_of(text));
  if (traits.clear_stem > 0) note_kept(utf8_of(text.substr(0, traits.clear_stem)));
  constexpr unsigned max_tries = 1'000'000;
  for (unsigned tries = 0; tries < max_tries; ++tries) {
    shuffle(word.subspan(traits.clear_stem), traits);
    if (traits_of(text, traits.is_hex_number ? counts : counts_of(text)) == traits) return;
  }
  fail(ErrorCode::bad_argument, "--mask-keep leaves too few words to stand in for the others; keep fewer");
}

void WordMasker::shuffle(std::span<char32_t> word, const Traits& traits) {
  if (traits.is_decimal && word.size() <= NumberMasker::max_digits && !traits.has_leading_zero) {
    std::uint64_t number = 0;
    for (const char32_t digit : word) number = number * 10 + (digit - U'0');
    number = numbers_.mask(number);
    for (std::size_t index = word.size(); index-- > 0; number /= 10)
      word[index] = static_cast<char32_t>('0' + number % 10);
    return;
  }
  // A long number may have the marks of a UUID by chance, and must keep the traits of both.
  if (traits.has_leading_zero && !traits.is_uuid) word = word.subspan(1);
  if (word.empty()) return;
  const AsciiAlphabets& alphabets = traits.is_hex_number ? hex_alphabets : word_alphabets;
  if (traits.is_uuid) swap_marks_of_uuid(word);
  rows_.shuffle(word.first(word.size() - (traits.is_uuid ? 2 : 0)),
                [&alphabets](char32_t character) { return alphabet_in(alphabets, character); });
  if (traits.is_uuid) swap_marks_of_uuid(word);
}

// The workers share the list, and would wait for each other at every key such as user12.
void WordMasker::note_kept(std::string_view word) {
  if (word == latest_kept_) return;
  clear_words_.note_use(word);
  latest_kept_ = word;
}

}  // namespace rdbkit
