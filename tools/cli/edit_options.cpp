#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/times.hpp"
#include "lib/snapshot/spec/format.hpp"
#include "tools/cli/help.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/terminal.hpp"

namespace rdbkit {
namespace {

template <typename Map>
void add_once(Map& map, const typename Map::value_type& pair, const std::string& text) {
  if (!map.insert(pair).second)
    fail(ErrorCode::bad_argument, "{} changes what an earlier one does", in_quotes(text));
}

std::string printable_word_list(std::span<const std::string> words) {
  std::vector<std::string> shown;
  for (const std::string& word : words) shown.push_back(printable(word));
  return word_list(shown) + '\n';
}

}  // namespace

void add_edits(CLI::App& command, EditOptions& options) {
  const auto rename = [&](const std::string& text) {
    add_once(options.rename_prefix, parse_pair(text, "OLD=NEW"), text);
  };
  const auto map_db = [&](const std::string& text) {
    const auto [from, to] = parse_pair(text, "FROM=TO");
    add_once(options.map_db, {parse_count(from), parse_count(to, 0, largest_db)}, text);
  };
  const auto shift = [&](const std::string& text) {
    options.shift_expiry_by_age = text == "age";
    if (!options.shift_expiry_by_age) options.shift_expiry_ms = parse_duration(text);
  };

  command.option_defaults()->group("Edits (they come after the filters)");
  add_value(command, "--rename-prefix", "OLD=NEW", "Change how names start; either may be empty (repeatable)")
      ->take_all()
      ->check(parsed_by(rename));
  add_value(command, "--map-db", "FROM=TO", "Move the keys of one database to another (repeatable)")
      ->take_all()
      ->check(parsed_by(map_db));
  command.add_flag("--strip-expiry", options.strip_expiry, "Make keys, fields and members last for good");
  add_value(command, "--shift-expiry", "DURATION|age",
            "Move expiries by 30d, -12h or the like; age gives each the time that it had left when saved")
      ->check(offering({"age"}))
      ->check(parsed_by(shift));
  add_value(command, "--max-elements", "N", options.max_elements, "Keep only the first elements of each collection")
      ->transform(whole_number(1));
  command.add_flag("--mask", options.mask,
                   "Replace each word by a stand-in of the same shape; the seed is its secret key");
  add_value(command, "--mask-keep", "GLOB", options.mask_keep, "Keep the words that match too (repeatable)");
  add_value(command, "--mask-keep-from", "FILE", options.mask_keep_from,
            "Keep the words in this file, one to a line (repeatable)");
  add_value(command, "--mask-also", "GLOB", options.mask_also,
            "Mask the words that match, though they would be kept (repeatable)");
  add_value(command, "--mask-suggest", "FILE", options.mask_suggest,
            "Write the frequent words there, to prune for --mask-keep-from");
  add_value(command, "--mask-only", "NAME", options.mask_only,
            "Mask just the values of this field, wherever they occur (repeatable)");
}

void tell_of_masking(const EditOptions& options, const MaskedWords& words) {
  if (options.mask_suggest) {
    tell_user(fmt::format("wrote {} to {}; delete those that are private, and then add --mask --mask-keep-from {}",
                          counted(words.suggested, "word"), printable(options.mask_suggest->string()),
                          shell_word(options.mask_suggest->string())));
  }
  if (!words.frequent_masked.empty()) {
    tell_user("--mask replaced these frequent words of names; if your code needs one, add --mask-keep WORD:",
              printable_word_list(words.frequent_masked));
  }
  if (options.mask && words.kept.empty()) {
    tell_user("--mask kept no word in the clear");
  } else if (options.mask) {
    tell_user("--mask kept these words in the clear; if one is private, add --mask-also WORD:",
              printable_word_list(words.kept));
  }
  if (words.unknown_values > 0 && !options.mask) {
    tell_user(
        fmt::format("met {} with binary data of no known format, in which --mask-only finds only plain text; "
                    "--mask masks all of it",
                    counted(words.unknown_values, "value")));
  } else if (words.unknown_values > 0) {
    tell_user(fmt::format(
        "masked {} with binary data of no known format, which your application will not be able to read",
        counted(words.unknown_values, "value")));
  }
}

}  // namespace rdbkit
