#include "lib/reshape/mask/known_words.hpp"

#include <map>
#include <set>

#include "lib/base/bytes.hpp"
#include "lib/base/display.hpp"
#include "lib/reshape/mask/characters.hpp"
#include "lib/reshape/mask/known_words_text.hpp"
#include "lib/snapshot/records/filter.hpp"

namespace rdbkit {
namespace {

// The first has the everyday words.
const std::vector<Framework>& known_word_sections() {
  static const std::vector<Framework> sections = [] {
    const std::map<std::string_view, std::vector<std::string_view> Framework::*> lists = {
        {"keys:", &Framework::keys},
        {"names:", &Framework::names},
        {"words:", &Framework::words},
        {"prefixes:", &Framework::prefixes},
        {"settings:", &Framework::settings},
        {"key-settings:", &Framework::key_settings},
        {"suffixes:", &Framework::suffixes},
        {"echoes:", &Framework::echoes},
        {"key-echoes:", &Framework::key_echoes}};
    std::vector<Framework> found;
    std::vector<std::string_view> Framework::*list = nullptr;
    for (const std::string_view line : split(known_words_text, '\n')) {
      if (line.starts_with('[')) found.push_back({.name = line.substr(1, line.size() - 2)});
      if (line.empty() || line.starts_with('#') || line.starts_with('[')) continue;
      const std::vector<std::string_view> items = split(line, ' ');
      if (!items.front().empty()) list = lists.at(items.front());
      std::copy_if(items.begin() + 1, items.end(), std::back_inserter(found.back().*list),
                   [](std::string_view item) { return !item.empty(); });
    }
    return found;
  }();
  return sections;
}

bool is_listed(std::string_view word) {
  const std::vector<std::string_view>& words = known_word_sections().front().words;
  static const std::set<std::string_view> listed(words.begin(), words.end());
  const std::string lower = lower_case(word);
  if (listed.contains(lower)) return true;
  constexpr std::size_t shortest_plural = 3;
  return lower.size() >= shortest_plural && lower.ends_with('s') &&
         listed.contains(lower.substr(0, lower.size() - 1));
}

bool is_ascii_capital(char byte) { return byte >= 'A' && byte <= 'Z'; }

}  // namespace

bool is_program_word(std::string_view word) {
  if (!word.empty() && is_ascii_digit(byte_at(&word.back()))) word.remove_suffix(1);
  std::size_t start = 0;
  for (std::size_t at = 1; at < word.size(); ++at) {
    if (!is_ascii_capital(word[at]) || is_ascii_capital(word[at - 1])) continue;
    if (!is_listed(word.substr(start, at - start))) return false;
    start = at;
  }
  return is_listed(word.substr(start));
}

bool Framework::has_key(std::string_view key) const {
  return std::ranges::any_of(keys, [&](std::string_view glob) { return matches_glob(glob, key); });
}

std::span<const Framework> known_frameworks() { return std::span(known_word_sections()).subspan(1); }

}  // namespace rdbkit
