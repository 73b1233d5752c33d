#include "tools/jobs/edits.hpp"

#include <random>

#include "lib/base/bytes.hpp"
#include "lib/base/display.hpp"
#include "lib/reshape/mask/characters.hpp"
#include "lib/snapshot/spec/format.hpp"
#include "tools/jobs/mask_word_files.hpp"
#include "tools/jobs/option_errors.hpp"

namespace rdbkit {
namespace {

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

// Whoever can try all seeds can mask any guess, and look it up.
void check_seed_of_mask(std::string_view seed) {
  constexpr std::ptrdiff_t shortest_seed = 16;
  const auto starts_character = [](char byte) { return (byte_at(&byte) & 0xC0) != 0x80; };
  if (std::ranges::count_if(seed, starts_character) >= shortest_seed) return;
  fail(ErrorCode::bad_argument,
       "the seed is the secret key of --mask, and needs {} characters or more; `export RDBKIT_SEED=$(openssl rand "
       "-hex 16)` makes one, in place of --seed",
       shortest_seed);
}

void check_mask_options(const EditOptions& options) {
  const bool chooses_words =
      !options.mask_keep.empty() || !options.mask_keep_from.empty() || !options.mask_also.empty();
  if (chooses_words && !masks(options) && !options.mask_suggest)
    fail(ErrorCode::bad_argument, "--mask-keep, --mask-keep-from and --mask-also need --mask");
  if (options.mask_only.empty()) return;
  if (options.mask)
    fail(ErrorCode::bad_argument,
         "--mask masks all, and --mask-only leaves all else in the clear; give one of them");
  if (!options.mask_also.empty())
    fail(ErrorCode::bad_argument, "--mask-also is for --mask; name more fields with another --mask-only");
  if (options.mask_suggest) fail(ErrorCode::bad_argument, "--mask-suggest is for --mask, and not for --mask-only");
}

// These have two values at most, so a stand-in would tell as much as they do.
void refuse_word_with_no_stand_in(std::string_view word) {
  constexpr auto constants = std::to_array<std::string_view>({"true", "false", "null", "0", "1"});
  if (std::ranges::count(constants, word) == 0) return;
  fail(ErrorCode::bad_argument,
       "{} has no stand-in, since any other word would say the same; mask the name of its field, or leave its keys "
       "out with --exclude-key",
       in_quotes(word));
}

// A plain word is quicker to look up than a glob.
void keep_words(ClearWords& kept, const std::string& text) {
  std::vector<std::string> globs;
  add_word_globs(globs, text);
  for (std::string& glob : globs) {
    const bool is_number = glob.find_first_not_of("0123456789") == std::string::npos;
    if (is_number || glob.find_first_of("*?[") != std::string::npos) {
      kept.kept_globs.push_back(std::move(glob));
    } else {
      kept.add_words_of(glob);
    }
  }
}

void check_edit_options(const EditOptions& options, const FilterOptions& filters) {
  if (options.strip_expiry && (options.shift_expiry_by_age || options.shift_expiry_ms))
    fail(ErrorCode::bad_argument, "--strip-expiry cannot go with --shift-expiry");
  if (options.shift_expiry_by_age && options.shift_expiry_ms)
    fail(ErrorCode::bad_argument, "--shift-expiry takes a duration or age, and not both");
  check_mask_options(options);
  if (filters.seed && !masks(options) && !filters.sample && !filters.per_pattern)
    fail(ErrorCode::bad_argument, "--seed is for --sample, --per-pattern, --mask and --mask-only");
  if (filters.seed && masks(options)) check_seed_of_mask(*filters.seed);
  if (options.max_elements == 0) fail(ErrorCode::bad_argument, "--max-elements: 0 would leave collections empty");
  for (const auto& [from, to] : options.map_db) {
    if (to > largest_db) fail(ErrorCode::bad_argument, "--map-db: no server has a database {}", to);
  }
}

}  // namespace

Edits edits_from(const EditOptions& options, const FilterOptions& filters) {
  check_edit_options(options, filters);
  Edits edits{.options = options};
  if (masks(options)) edits.mask_seed = filters.seed.value_or(random_seed());
  ClearWords& words = *edits.clear_words;
  for (const std::string& glob : options.mask_also) {
    for_option("--mask-also", [&] {
      refuse_word_with_no_stand_in(glob);
      add_word_globs(words.masked_globs, glob);
    });
  }
  for (const std::string& glob : options.mask_keep) for_option("--mask-keep", [&] { keep_words(words, glob); });
  for (const std::filesystem::path& path : options.mask_keep_from)
    read_word_file(path, [&](const std::string& entry) { keep_words(words, entry); });
  return edits;
}

}  // namespace rdbkit
