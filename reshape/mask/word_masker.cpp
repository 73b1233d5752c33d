#include "reshape/mask/word_masker.hpp"

#include <algorithm>
#include <array>

#include "base/fail.hpp"
#include "reshape/mask/characters.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t longest_magnitude = 19;
// Below it, a JSON number such as 1.5e+120 is still a finite double, whatever its first digits become.
constexpr std::uint64_t risky_exponent = 300;

// A number stays between two neighbours of these: the powers of ten, the limits of each width that an encoding has,
// and those of a geohash and of a double. A negative number reaches one further than a positive one.
constexpr auto magnitude_limits = [] {
  std::array<std::uint64_t, 38> limits = {0, 13, risky_exponent, std::uint64_t{1} << 52, std::uint64_t{1} << 53};
  std::size_t count = 5;
  for (const unsigned bits : {7U, 12U, 15U, 23U, 31U, 63U}) {
    limits[count++] = std::uint64_t{1} << bits;
    limits[count++] = (std::uint64_t{1} << bits) + 1;
  }
  limits[count++] = 1;
  for (std::size_t digits = 1; digits <= longest_magnitude; ++digits, ++count)
    limits[count] = limits[count - 1] * 10;
  limits[count] = UINT64_MAX;
  std::sort(limits.begin(), limits.end());
  return limits;
}();

constexpr auto first_range_by_width = [] {
  std::array<std::uint8_t, 65> ranges{};
  for (unsigned width = 1; width <= 64; ++width) {
    while (magnitude_limits[ranges[width] + 1U] <= std::uint64_t{1} << (width - 1)) ++ranges[width];
  }
  return ranges;
}();

// With these there is no branch on a character, which would be unpredictable.
struct AsciiFacts {
  std::uint8_t is_digit = 0;
  std::uint8_t is_hex = 0;
  std::uint8_t first = 0;
  std::array<std::uint8_t, 2> alphabet_size{};  // In any word, and in a hex number.
};
constexpr auto ascii_facts = [] {
  std::array<AsciiFacts, 128> facts{};
  for (char32_t character = 0; character < facts.size(); ++character) {
    if (is_ascii_digit(character)) facts[character] = {1, 1, '0', {10, 10}};
    if (is_ascii_letter(character))
      facts[character] = {
          0, is_hex_character(character), static_cast<std::uint8_t>((character & 0x60) + 1), {26, 6}};
  }
  return facts;
}();

Alphabet alphabet_of(char32_t character, bool is_in_hex_number) {
  if (character >= ascii_facts.size()) return alphabet_beyond_ascii(character);
  return {ascii_facts[character].first, ascii_facts[character].alphabet_size[is_in_hex_number ? 1 : 0]};
}

bool starts_json_escape(std::u32string_view word) {
  if (word[0] != U'u') return std::u32string_view(U"bfnrt").find(word[0]) != std::u32string_view::npos;
  return word.size() >= 5 && std::all_of(word.begin() + 1, word.begin() + 5, is_hex_character);
}

}  // namespace

std::uint64_t WordMasker::mask_magnitude(std::uint64_t number) {
  std::size_t range = first_range_by_width[std::bit_width(number)];
  while (magnitude_limits[range + 1] <= number) ++range;
  const std::uint64_t least = magnitude_limits[range];
  return least + shuffler_.shuffle(number - least, magnitude_limits[range + 1] - least, 0, &memories_[range]);
}

WordMasker::Traits WordMasker::traits_of(std::u32string_view word, bool follows_backslash) const {
  std::size_t digits = 0;
  std::size_t hex_characters = 0;
  for (const char32_t character : word) {
    const AsciiFacts& facts = ascii_facts[std::min<char32_t>(character, 127)];
    digits += facts.is_digit;
    hex_characters += facts.is_hex;
  }
  Traits traits{.is_clear = clear_words_.has(word), .starts_escape = follows_backslash && starts_json_escape(word)};
  // As a pattern of keys takes it.
  traits.is_hex_number = hex_characters == word.size() && word.size() >= (digits > 0 ? 4 : 8);
  if (digits == 0) return traits;
  const std::size_t stem = word.size() - digits;
  if (stem > 0 && clear_words_.has(word.substr(0, stem)) &&
      std::all_of(word.begin() + stem, word.end(), is_ascii_digit))
    traits.clear_stem = stem;
  traits.has_exponent =
      stem == 1 && is_ascii_digit(word[0]) && word.find_first_of(U"eE") != std::u32string_view::npos;
  const bool has_long_exponent = traits.has_exponent && word.size() - word.find_first_of(U"eE") == 4;
  traits.has_risky_exponent = has_long_exponent && word[word.size() - 3] >= U'0' + risky_exponent / 100;
  traits.is_decimal = stem == traits.clear_stem;
  traits.has_leading_zero = (traits.is_decimal || traits.has_exponent) && word[traits.clear_stem] == U'0';
  return traits;
}

// To go on until the traits are the same again gives a permutation of the words that have them.
[[gnu::flatten]] void WordMasker::mask(std::span<char32_t> word, bool follows_backslash) {
  const std::u32string_view text(word.data(), word.size());
  const Traits traits = traits_of(text, follows_backslash);
  if (traits.is_clear) return clear_words_.note_use(text);
  if (traits.clear_stem > 0) clear_words_.note_use(text.substr(0, traits.clear_stem));
  constexpr unsigned most_tries = 1'000'000;
  for (unsigned tries = 0; tries < most_tries; ++tries) {
    shuffle(word.subspan(traits.clear_stem), traits);
    if (traits_of(text, follows_backslash) == traits) return;
  }
  fail(ErrorCode::bad_argument, "--mask-keep leaves too few words to stand in for the others; keep fewer");
}

void WordMasker::shuffle(std::span<char32_t> word, const Traits& traits) {
  if (traits.is_decimal && word.size() <= longest_magnitude && !traits.has_leading_zero) {
    std::uint64_t number = 0;
    for (const char32_t digit : word) number = number * 10 + (digit - U'0');
    number = mask_magnitude(number);
    for (std::size_t index = word.size(); index-- > 0; number /= 10)
      word[index] = U'0' + static_cast<char32_t>(number % 10);
    return;
  }
  if (traits.has_leading_zero) word = word.subspan(1);
  if (word.empty()) return;
  rows_.shuffle(word, [&](char32_t character) { return alphabet_of(character, traits.is_hex_number); });
}

}  // namespace rdbkit
