#include "edits.hpp"

#include <random>

#include "base/display.hpp"
#include "options.hpp"
#include "reshape/mask/characters.hpp"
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

// Text with no wildcard, such as an address, stands for each of its words.
void add_word_globs(std::vector<std::string>& globs, const std::string& text) {
  const auto is_no_part_of_word = [](char byte) {
    return byte > 0 && !is_ascii_word_character(byte_at(&byte)) &&
           std::string_view("*?[]^-").find(byte) == std::string_view::npos;
  };
  const std::size_t before = globs.size();
  if (text.find_first_of("*?[") == std::string::npos) {
    for_each_word(text, [&](std::u32string_view word) { globs.push_back(utf8_of(word)); });
  } else if (std::none_of(text.begin(), text.end(), is_no_part_of_word) &&
             (text.find('-') == std::string::npos || text.find('[') != std::string::npos)) {
    globs.push_back(text);
  }
  if (globs.size() == before)
    fail(ErrorCode::bad_argument,
         "{} can match no word, which has only letters and digits; give each word by itself", in_quotes(text));
}

std::string random_seed() {
  std::random_device device;
  return fmt::format("{:x} {:x} {:x} {:x}", device(), device(), device(), device());
}

}  // namespace

void declare_edits(Arguments& arguments, Edits& edits) {
  arguments.section("Edits (they come after the filters)");
  arguments.repeatable(
      "--rename-prefix", "OLD=NEW", "Change how names start; either may be empty (repeatable)",
      [&](const std::string& text) { add_once(edits.new_prefixes, parse_pair(text, "OLD=NEW"), text); });
  arguments.repeatable("--map-db", "FROM=TO", "Move the keys of one database to another (repeatable)",
                       [&](const std::string& text) {
                         const auto [from, to] = parse_pair(text, "FROM=TO");
                         add_once(edits.new_dbs, {parse_count(from), parse_count(to, 0, largest_db)}, text);
                       });
  arguments.flag("--strip-expiry", edits.strips_expiry, "Make keys, fields and members last for good");
  arguments.option("--shift-expiry", "DURATION|age",
                   "Move expiries by 30d, -12h or the like; age gives each the time that it had left when saved",
                   [&](const std::string& text) {
                     edits.shifts_by_age = text == "age";
                     if (!edits.shifts_by_age) edits.expiry_shift = parse_duration(text);
                   });
  arguments.option("--max-elements", "N", "Keep only the first elements of each collection",
                   [&](const std::string& count) { edits.most_elements = parse_count(count, 1); });
  arguments.flag("--mask", edits.masks,
                 "Replace each word by a stand-in of the same shape, and list those that are kept");
  arguments.repeatable("--mask-keep", "GLOB", "Keep the words that match too (repeatable)",
                       [&](const std::string& glob) { add_word_globs(edits.clear_words->kept_globs, glob); });
  arguments.repeatable("--mask-also", "GLOB", "Mask the words that match, though they would be kept (repeatable)",
                       [&](const std::string& glob) { add_word_globs(edits.clear_words->masked_globs, glob); });
}

void complete_edits(Edits& edits, const FilterChoice& filters, InputChoice& input) {
  input.needs_save_time = edits.shifts_by_age;
  if (edits.strips_expiry && (edits.shifts_by_age || edits.expiry_shift))
    fail(ErrorCode::bad_argument, "--strip-expiry cannot go with --shift-expiry");
  const ClearWords& words = *edits.clear_words;
  if (!edits.masks && !(words.kept_globs.empty() && words.masked_globs.empty()))
    fail(ErrorCode::bad_argument, "--mask-keep and --mask-also need --mask");
  if (filters.seed() && !edits.masks && !filters.uses_seed())
    fail(ErrorCode::bad_argument, "--seed is for --sample, --per-pattern and --mask");
  if (edits.masks) edits.mask_seed = filters.seed().value_or(random_seed());
}

void tell_of_edits(const Edits& edits) {
  if (!edits.masks) return;
  const std::vector<std::string> words = edits.clear_words->used();
  if (words.empty()) return tell_user("--mask kept no word in the clear");
  constexpr std::size_t line_width = 100;
  std::string text = "--mask kept these words in the clear; if one is private, add --mask-also WORD:\n ";
  for (const std::string& word : words) {
    if (text.size() - text.rfind('\n') + word.size() > line_width) text += "\n ";
    text += " " + printable(word);
  }
  tell_user(text);
}

}  // namespace rdbkit
