#include "edit_options.hpp"

#include <cstdlib>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "help.hpp"
#include "options.hpp"
#include "snapshot/spec/format.hpp"
#include "terminal.hpp"

namespace rdbkit {
namespace {

// The first half may have \= for an equals sign.
std::pair<std::string, std::string> parse_pair(const std::string& text, std::string_view form) {
  std::string first;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '=') return {first, text.substr(at + 1)};
    if (text.substr(at, 2) == "\\=") ++at;
    first += text[at];
  }
  fail(ErrorCode::bad_argument, "{} is not {}", in_quotes(text), form);
}

template <typename Map>
void add_once(Map& map, const typename Map::value_type& pair, const std::string& text) {
  if (!map.insert(pair).second)
    fail(ErrorCode::bad_argument, "{} changes what an earlier one does", in_quotes(text));
}

UnixMs parse_duration(const std::string& text) {
  constexpr auto units = std::to_array<std::pair<std::string_view, UnixMs>>(
      {{"ms", 1}, {"s", 1000}, {"m", 60'000}, {"h", 3'600'000}, {"d", 86'400'000}, {"w", 604'800'000}});
  const std::string_view signless = std::string_view(text).substr(text.starts_with('+') ? 1 : 0);
  const std::size_t digits = std::min(signless.find_first_not_of("-0123456789"), signless.size());
  const auto number = parse_integer<UnixMs>(signless.substr(0, digits));
  for (const auto& [name, ms] : units) {
    UnixMs product = 0;
    if (number && signless.substr(digits) == name && !__builtin_mul_overflow(*number, ms, &product)) return product;
  }
  fail(ErrorCode::bad_argument, "{} is not age, or a whole number with ms, s, m, h, d or w, such as 30d or -12h",
       in_quotes(text));
}

std::string printable_word_list(std::span<const std::string> words) {
  std::vector<std::string> shown;
  for (const std::string& word : words) shown.push_back(printable(word));
  return word_list(shown) + '\n';
}

}  // namespace

void declare_edits(Arguments& arguments, EditOptions& options) {
  arguments.section("Edits (they come after the filters)");
  arguments.repeatable(
      "--rename-prefix", "OLD=NEW", "Change how names start; either may be empty (repeatable)",
      [&](const std::string& text) { add_once(options.rename_prefix, parse_pair(text, "OLD=NEW"), text); });
  arguments.repeatable("--map-db", "FROM=TO", "Move the keys of one database to another (repeatable)",
                       [&](const std::string& text) {
                         const auto [from, to] = parse_pair(text, "FROM=TO");
                         add_once(options.map_db, {parse_count(from), parse_count(to, 0, largest_db)}, text);
                       });
  arguments.flag("--strip-expiry", options.strip_expiry, "Make keys, fields and members last for good");
  arguments.option("--shift-expiry", "DURATION|age",
                   "Move expiries by 30d, -12h or the like; age gives each the time that it had left when saved",
                   [&](const std::string& text) {
                     options.shift_expiry_by_age = text == "age";
                     if (!options.shift_expiry_by_age) options.shift_expiry_ms = parse_duration(text);
                   });
  arguments.offer({"age"});
  arguments.option("--max-elements", "N", "Keep only the first elements of each collection",
                   [&](const std::string& count) { options.max_elements = parse_count(count, 1); });
  arguments.flag("--mask", options.mask,
                 "Replace each word by a stand-in of the same shape; the secret key is in RDBKIT_SEED");
  arguments.repeatable("--mask-keep", "GLOB", "Keep the words that match too (repeatable)",
                       append_to(options.mask_keep));
  arguments.repeatable("--mask-also", "GLOB", "Mask the words that match, though they would be kept (repeatable)",
                       append_to(options.mask_also));
}

void take_seed_from_environment(FilterOptions& filter, const EditOptions& edit) {
  const char* seed = std::getenv("RDBKIT_SEED");
  if (seed != nullptr && !filter.seed && (edit.mask || filter.sample || filter.per_pattern)) filter.seed = seed;
}

void tell_of_masked_words(std::span<const std::string> kept, std::span<const std::string> frequent_masked) {
  if (!frequent_masked.empty()) {
    tell_user("--mask replaced these frequent words of names; if your code needs one, add --mask-keep WORD:",
              printable_word_list(frequent_masked));
  }
  if (kept.empty()) return tell_user("--mask kept no word in the clear");
  tell_user("--mask kept these words in the clear; if one is private, add --mask-also WORD:",
            printable_word_list(kept));
}

}  // namespace rdbkit
