#include "reshape/mask/word_masker.hpp"

#include <algorithm>
#include <array>

#include "base/fail.hpp"
#include "reshape/mask/characters.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t longest_magnitude = 19;

// A number stays between two neighbours of these: the powers of ten, the limits of each width that an encoding has,
// and those of a geohash and of a double. A negative number reaches one further than a positive one.
constexpr auto magnitude_limits = [] {
  std::array<std::uint64_t, 37> limits = {0, 13, std::uint64_t{1} << 52, std::uint64_t{1} << 53};
  std::size_t count = 4;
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

bool starts_json_escape(std::u32string_view word) {
  if (word[0] != U'u') return std::u32string_view(U"bfnrt").find(word[0]) != std::u32string_view::npos;
  return word.size() >= 5 && std::all_of(word.begin() + 1, word.begin() + 5, is_hex_character);
}

}  // namespace

std::uint64_t WordMasker::mask_magnitude(std::uint64_t number) {
  const auto* const above = std::upper_bound(magnitude_limits.begin(), magnitude_limits.end(), number);
  return above[-1] + shuffler_.shuffle(number - above[-1], above[0] - above[-1]);
}

WordMasker::Traits WordMasker::traits_of(std::u32string_view word, bool follows_backslash) const {
  std::size_t digits = 0;
  std::size_t hex_characters = 0;
  for (const char32_t character : word) {
    digits += is_ascii_digit(character) ? 1U : 0U;
    hex_characters += is_hex_character(character) ? 1U : 0U;
  }
  Traits traits{.is_clear = clear_words_.has(word), .starts_escape = follows_backslash && starts_json_escape(word)};
  // As a pattern of keys takes it.
  traits.is_hex_number = hex_characters == word.size() && word.size() >= (digits > 0 ? 4 : 8);
  if (digits == 0) return traits;
  const std::size_t stem = word.size() - digits;
  if (stem > 0 && std::all_of(word.begin() + stem, word.end(), is_ascii_digit) &&
      clear_words_.has(word.substr(0, stem)))
    traits.clear_stem = stem;
  traits.has_exponent =
      stem == 1 && is_ascii_digit(word[0]) && word.find_first_of(U"eE") != std::u32string_view::npos;
  const bool is_number = stem == traits.clear_stem || traits.has_exponent;
  traits.has_leading_zero = is_number && word[traits.clear_stem] == U'0';
  return traits;
}

// To go on until the traits are the same again gives a permutation of the words that have them.
void WordMasker::mask(std::span<char32_t> word, bool follows_backslash) {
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
  if (word.size() <= longest_magnitude && word[0] != U'0' &&
      std::all_of(word.begin(), word.end(), is_ascii_digit)) {
    std::uint64_t number = 0;
    for (const char32_t digit : word) number = number * 10 + (digit - U'0');
    number = mask_magnitude(number);
    for (std::size_t index = word.size(); index-- > 0; number /= 10)
      word[index] = U'0' + static_cast<char32_t>(number % 10);
    return;
  }
  if (traits.has_leading_zero) word = word.subspan(1);
  if (word.empty()) return;
  digits_.resize(word.size());
  radices_.resize(word.size());
  for (std::size_t index = 0; index < word.size(); ++index) {
    const Alphabet alphabet = alphabet_of(word[index], traits.is_hex_number);
    digits_[index] = static_cast<std::uint16_t>(word[index] - alphabet.first);
    radices_[index] = alphabet.size;
    word[index] = alphabet.first;
  }
  shuffler_.shuffle(digits_, radices_);
  for (std::size_t index = 0; index < word.size(); ++index) word[index] += digits_[index];
}

}  // namespace rdbkit
