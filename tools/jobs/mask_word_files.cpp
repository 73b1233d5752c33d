#include "tools/jobs/mask_word_files.hpp"

#include "lib/base/display.hpp"
#include "lib/io/output_file.hpp"
#include "lib/reshape/find/key_list.hpp"
#include "lib/reshape/mask/vocabulary.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view suggestion_heading =
    "# Frequent words that --mask would replace. Each one that you leave here will stay in the clear, wherever it "
    "occurs.\n"
    "# Delete all but your application's own: a frequent word may well be a customer's name or town.\n"
    "# Then give this file to --mask-keep-from.\n";

std::string suggestion_lines(std::span<const FrequentWord> words, bool of_names) {
  constexpr std::size_t longest_pattern = 60;
  std::string lines;
  for (const FrequentWord& frequent : words) {
    if (frequent.is_in_names != of_names) continue;
    const std::string place =
        frequent.pattern.empty() ? "the names of keys" : printable(frequent.pattern, longest_pattern);
    lines += fmt::format("{:<24} # {} in {}\n", frequent.word, counted(frequent.count, "time"), place);
  }
  return lines.empty() ? "" : fmt::format("\n# {}\n{}", of_names ? "In many names" : "In many records", lines);
}

}  // namespace

void read_word_file(const std::string& path, const std::function<void(const std::string& entry)>& take) {
  for_each_listed_line(path, [&](const std::string& line, std::uint64_t /*number*/) {
    const std::string_view entry = split(line, '#').front();
    const std::size_t start = entry.find_first_not_of(" \t");
    if (start != std::string_view::npos)
      take(std::string(entry.substr(start, entry.find_last_not_of(" \t") + 1 - start)));
  });
}

std::size_t suggest_words(const std::string& path, std::span<DataSet* const> inputs,
                          std::span<const struct stat> sources, const Edits& edits, unsigned threads) {
  constexpr std::size_t max_words = 2000;
  if (std::filesystem::is_regular_file(path) && !descriptor_named(path)) {
    fail_in({.file = path}, ErrorCode::bad_argument,
            "it is there already, and someone may have pruned it; give --mask-suggest another name, or remove it");
  }
  OutputFile out(path, {.inputs = sources});
  std::vector<FrequentWord> words =
      survey_words(KeyPatterns(inputs, threads), inputs, threads, Survey::names_and_values, *edits.clear_words);
  words.resize(std::min(words.size(), max_words));
  out.write(suggestion_heading);
  out.write(suggestion_lines(words, true));
  out.write(suggestion_lines(words, false));
  out.commit();
  return words.size();
}

}  // namespace rdbkit
