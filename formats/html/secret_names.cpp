#include "formats/html/secret_names.hpp"

#include <algorithm>

#include "lib/analysis/stats/random_tokens.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t longest_secret = 256;  // A longer one counts as several, so that no name takes long.

std::size_t count_of(TokenClass wanted, std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count(text, wanted, token_class_of));
}

// Of the start of the text whose characters are of this class or an earlier one.
std::size_t size_up_to(TokenClass last, std::string_view text) {
  const auto is_other = [&](char byte) { return token_class_of(byte) > last; };
  text = text.substr(0, longest_secret);
  return static_cast<std::size_t>(std::ranges::find_if(text, is_other) - text.begin());
}

bool is_hard_to_say(std::string_view word) {
  constexpr std::size_t max_consonants = 5;
  for (std::size_t start = 0; start < word.size();) {
    const std::size_t vowel = std::min(word.find_first_of("aeiouyAEIOUY", start), word.size());
    if (vowel - start > max_consonants) return true;
    start = vowel + 1;
  }
  return false;
}

bool could_be_secret(std::string_view word) {
  constexpr std::size_t longest_number = 20;  // As a time in nanoseconds, or a 64-bit ID.
  constexpr std::size_t longest_in_one_case = 23;
  const std::size_t digits = count_of(TokenClass::numeral, word);
  if (digits == word.size()) return digits > longest_number;
  if (word.size() < shortest_random) return false;
  const bool has_one_case = !has_capital(word) || count_of(TokenClass::small, word) == 0;
  if (has_one_case && (digits > 0 || word.size() > longest_in_one_case)) return true;
  return digits > 1 || is_hard_to_say(word) || is_random(word, 0);
}

bool starts_with_end_of_uuid(std::string_view text) {
  const std::size_t size = text.substr(0, 28).find_first_not_of("0123456789abcdefABCDEF-");
  return text.size() >= 28 && size == std::string_view::npos && text[0] == '-' && text[5] == '-' && text[15] == '-';
}

// Whether a secret starts here, by its own looks.
bool starts_with_secret(std::string_view text) {
  if (token_class_of(text.front()) == TokenClass::joint) return false;
  const std::string_view word = text.substr(0, size_up_to(TokenClass::numeral, text));
  if (could_be_secret(word) || starts_with_end_of_uuid(text.substr(word.size()))) return true;
  const bool is_prefix = word.size() >= 3 && count_of(TokenClass::small, word.substr(1)) == word.size() - 1;
  return !is_prefix && is_random(text.substr(0, size_up_to(TokenClass::joint, text)), 30);
}

// A joint is a piece by itself.
std::size_t word_or_mark_size(std::string_view text) {
  return std::max<std::size_t>(size_up_to(TokenClass::numeral, text), 1);
}

}  // namespace

SecretNames::SecretNames(const Stats& stats, const Growth* growth) {
  for (const Ranking ranking : rankings) {
    for (const KeyFacts& key : stats.top(ranking)) learn_from(key.name);
  }
  if (growth == nullptr) return;
  for (const Growth::Key& key : growth->keys) learn_from(key.facts.name);
}

void SecretNames::learn_from(std::string_view name) {
  for (std::size_t start = 0; start < name.size(); start += word_or_mark_size(name.substr(start))) {
    if (const std::size_t size = secret_size(name, start); size > 0) {
      shapes_.emplace(name.substr(0, start), size);
      return;
    }
  }
}

std::size_t SecretNames::secret_size(std::string_view name, std::size_t start) const {
  const std::size_t size = size_up_to(TokenClass::joint, name.substr(start));
  if (size < shortest_random) return 0;
  const bool has_sibling = start <= longest_secret && shapes_.contains({std::string(name.substr(0, start)), size});
  return has_sibling || starts_with_secret(name.substr(start)) ? size : 0;
}

std::string SecretNames::shortened(std::string_view name) const {
  constexpr std::size_t max_shown = 6;
  std::string shown;
  for (std::size_t start = 0; start < name.size();) {
    const std::size_t secret = secret_size(name, start);
    const std::size_t size = secret > 0 ? secret : word_or_mark_size(name.substr(start));
    shown += name.substr(start, secret > 0 ? std::min(max_shown, secret / 4) : size);
    if (secret > 0) shown += "…";
    start += size;
  }
  return shown;
}

}  // namespace rdbkit
