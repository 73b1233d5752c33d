#include "lib/reshape/mask/clear_words.hpp"

#include <algorithm>

#include "lib/base/utf8.hpp"
#include "lib/snapshot/records/filter.hpp"

namespace rdbkit {
namespace {

bool matches_a_glob(const std::vector<std::string>& globs, std::string_view text) {
  return std::any_of(globs.begin(), globs.end(), [&](const std::string& glob) { return matches_glob(glob, text); });
}

}  // namespace

void for_each_word(std::string_view text, const std::function<void(std::u32string_view)>& visit) {
  std::u32string word;
  while (!text.empty()) {
    const CodePoint character = first_code_point(text);
    text.remove_prefix(std::max<std::size_t>(character.size, 1));
    const bool goes_on = character.size > 0 && is_word_character(character.value);
    if (goes_on) word += character.value;
    if (word.empty() || (goes_on && !text.empty())) continue;
    visit(word);
    word.clear();
  }
}

ClearWords::ClearWords() {
  for (const char32_t* word : {U"true", U"false", U"null"}) add(word);
}

void ClearWords::add(std::u32string_view word) {
  words_.insert(utf8_of(word));
  hashes_.set(hash_of(word));
}

void ClearWords::add_words_of(std::string_view text) {
  for_each_word(text, [&](std::u32string_view word) {
    if (!std::all_of(word.begin(), word.end(), is_ascii_digit) && !matches_a_glob(masked_globs, utf8_of(word)))
      add(word);
  });
}

void ClearWords::add_framework(const Framework& framework) {
  if (std::ranges::count(frameworks, &framework) > 0) return;
  frameworks.push_back(&framework);
  for (const std::string_view word : framework.words) add_words_of(word);
}

bool ClearWords::is_masked_on_request(std::string_view word) const { return matches_a_glob(masked_globs, word); }

bool ClearWords::has_text(std::string_view word) const {
  if (words_.contains(word)) return true;
  return matches_a_glob(kept_globs, word) && !matches_a_glob(masked_globs, word);
}

void ClearWords::note_use(std::string_view word) {
  constexpr std::size_t max_listed = 100'000;
  const std::lock_guard lock(mutex_);
  if (used_.size() < max_listed || words_.contains(word)) {
    used_.emplace(word);
  } else {
    has_too_many_ = true;
  }
}

std::vector<std::string> ClearWords::used() const {
  std::vector<std::string> words(used_.begin(), used_.end());
  if (has_too_many_) words.emplace_back("...");
  return words;
}

}  // namespace rdbkit
