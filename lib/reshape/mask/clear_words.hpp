// The words that masking leaves as they are, wherever they stand.
#pragma once

#include <bitset>
#include <functional>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "lib/reshape/mask/characters.hpp"
#include "lib/reshape/mask/known_words.hpp"

namespace rdbkit {

// Calls `visit` with each run of letters and digits in UTF-8 text.
void for_each_word(std::string_view text, const std::function<void(std::u32string_view)>& visit);

class ClearWords {
 public:
  std::vector<std::string> kept_globs;
  std::vector<std::string> masked_globs;  // These go before all else, but for the three words of JSON.

  std::vector<const Framework*> frameworks;  // That the survey has found.
  std::vector<std::string> frequent_masked;  // What the survey has found, and has not kept.

  ClearWords();
  // Each word of it. Not once masking has begun.
  void add_words_of(std::string_view text);
  void add_framework(const Framework& framework);

  // These from any thread.
  bool is_masked_on_request(std::string_view word) const;
  bool has_text(std::string_view word) const;
  bool has(std::u32string_view word) const {
    return (hashes_[hash_of(word)] || !kept_globs.empty()) && has_text(utf8_of(word));
  }
  void note_use(std::string_view word);
  // Those that were noted, in order. If --mask-keep lets very many through, the last is "...".
  std::vector<std::string> used() const;

 private:
  static std::size_t hash_of(std::u32string_view word) {
    return (word.front() * 961 + word.back() * 31 + word.size()) % 4096;
  }
  void add(std::u32string_view word);

  std::set<std::string, std::less<>> words_;
  std::bitset<4096> hashes_;  // Of those words. They rule out most others.
  std::mutex mutex_;
  std::set<std::string> used_;
  bool has_too_many_ = false;
};

}  // namespace rdbkit
