#include "lib/reshape/mask/vocabulary.hpp"

#include <map>

#include "lib/base/digest.hpp"
#include "lib/reshape/mask/characters.hpp"
#include "lib/reshape/mask/word_collector.hpp"

namespace rdbkit {
namespace {

constexpr std::uint64_t many_keys = 10;

class Vocabulary {
 public:
  explicit Vocabulary(ClearWords& kept) : kept_(kept) {}

  void add_name(std::string_view name) {
    for_each_word(name, [&](std::u32string_view word) {
      if (const std::string text = utf8_of(word); is_program_word(text)) kept_.add_words_of(text);
    });
  }
  void add_frequent_name(std::string_view name, std::uint64_t keys, std::string_view pattern = "") {
    for_each_word(name, [&](std::u32string_view word) {
      if (!std::ranges::all_of(word, is_ascii_digit))
        add_frequent_word(utf8_of(word), keys, pattern).is_in_names = true;
    });
  }
  FrequentWord& add_frequent_word(const std::string& word, std::uint64_t count, std::string_view pattern) {
    FrequentWord& frequent = frequent_[word];
    if (count > frequent.count) frequent = {word, count, std::string(pattern), frequent.is_in_names};
    return frequent;
  }
  void add_framework(const Framework& framework) { kept_.add_framework(framework); }
  bool has(std::u32string_view word) const { return kept_.has(word) || frequent_.contains(utf8_of(word)); }

  std::vector<FrequentWord> frequent_masked() const {
    std::vector<FrequentWord> words;
    for (const auto& [word, frequent] : frequent_) {
      if (!kept_.has_text(word)) words.push_back(frequent);
    }
    std::ranges::stable_sort(words, std::greater<>(), &FrequentWord::count);
    return words;
  }

 private:
  ClearWords& kept_;
  std::map<std::string, FrequentWord> frequent_;
};

// The names that stand in one place of the patterns, with their keys.
struct Alternatives {
  std::map<std::string_view, std::uint64_t> keys_by_name;
  std::uint64_t keys = 0;
  bool was_folded = false;  // It had so many names that some became a *.
};

void add_frequent_first_parts(const Alternatives& place, Vocabulary& words) {
  constexpr std::ptrdiff_t max_prefixes = 100;
  const bool has_many_names = place.was_folded || std::ranges::count_if(place.keys_by_name, [](const auto& name) {
                                                    return name.second >= many_keys;
                                                  }) > max_prefixes;
  for (const auto& [name, keys] : place.keys_by_name) {
    if (keys >= many_keys && (!has_many_names || keys >= place.keys / 50)) words.add_frequent_name(name, keys);
  }
}

void add_frequent_later_parts(const Alternatives& place, Vocabulary& words) {
  constexpr std::size_t max_alternatives = 20;
  if (place.was_folded || place.keys_by_name.size() > max_alternatives) return;
  for (const auto& [name, keys] : place.keys_by_name) {
    if (keys >= many_keys) words.add_frequent_name(name, keys);
  }
}

// Patterns that differ only in words that are data, such as inbox:ann:* and inbox:bob:*.
struct PatternGroup {
  std::string_view pattern;  // One of them.
  std::uint64_t all_keys = 0;
  std::uint64_t keys = 0;  // Of the sample.
  std::map<std::string, std::uint64_t> keys_by_name;
  std::uint64_t records = 0;
  std::map<std::string, std::uint64_t> records_by_word;
};

std::string group_name_of(std::string_view pattern, const Vocabulary& words) {
  const KeySyntax syntax;
  std::string name;
  for (const Splitter::Segment& part : syntax.splitter_for(pattern).parts(pattern)) {
    bool is_data = false;
    for_each_word(part.name, [&](std::u32string_view word) { is_data |= !words.has(word); });
    name.append(is_data ? any_part : part.name).append(part.whole.substr(part.name.size()));
  }
  return name;
}

// About 300 keys of each group. Most keys can be ruled out without finding their pattern, which takes longer.
class GroupSample {
 public:
  void add_pattern(std::string_view pattern, std::uint64_t keys_of_group) {
    for (std::size_t first = 0; first < group_sizes_.size(); ++first) {
      std::vector<std::uint64_t>& sizes = group_sizes_[first];
      const bool may_match = first == first_byte_of(pattern) || pattern.starts_with(any_part);
      if (may_match && sizes.size() <= max_tried && std::ranges::count(sizes, keys_of_group) == 0)
        sizes.push_back(keys_of_group);
    }
  }

  static bool has(std::uint64_t hash_of_name, std::uint64_t keys_of_group) {
    constexpr std::uint64_t sample_size = 300;
    return keys_of_group <= sample_size || hash_of_name % keys_of_group < sample_size;
  }
  bool may_have(std::string_view name, std::uint64_t hash_of_name) const {
    const std::vector<std::uint64_t>& sizes = group_sizes_[first_byte_of(name)];
    return sizes.size() > max_tried ||
           std::ranges::any_of(sizes, [&](std::uint64_t keys) { return has(hash_of_name, keys); });
  }

 private:
  static constexpr std::size_t max_tried = 8;

  static std::size_t first_byte_of(std::string_view text) { return text.empty() ? 0 : byte_at(text.data()); }

  std::array<std::vector<std::uint64_t>, 256> group_sizes_;  // That a name can belong to, by its first byte.
};

class NameCounter final : public Consumer {
 public:
  // `words_left` is shared, and bounds the words that all groups count.
  NameCounter(const KeyPatterns& patterns, std::span<PatternGroup* const> groups, const GroupSample& sample,
              Survey survey, std::size_t& words_left, Vocabulary& words)
      : patterns_(patterns),
        groups_(groups),
        sample_(sample),
        collector_(survey == Survey::names_and_values),
        words_left_(words_left),
        words_(words) {}

  void consume(const Record& record, RecordReader& reader) override {
    if (record.kind != RecordKind::key) return;
    const std::uint64_t hash = lasting_hash(record.name);
    const std::size_t pattern = sample_.may_have(record.name, hash) ? patterns_.index_of(record.name) : SIZE_MAX;
    const bool is_in_sample = pattern < groups_.size() && GroupSample::has(hash, groups_[pattern]->all_keys);
    SampledWords found = collector_.collect(record, reader, is_in_sample);
    if (is_in_sample) {
      batch_.emplace_back(pattern, std::move(found));
    } else {
      others_.names.merge(found.names);
      others_.frameworks.merge(found.frameworks);
    }
  }

  void commit() override {
    constexpr std::size_t max_counted = 1000;
    for (auto& [pattern, found] : batch_) {
      PatternGroup& counts = *groups_[pattern];
      ++counts.keys;
      for (const std::string& name : found.names) {
        if (counts.keys_by_name.size() < max_counted || counts.keys_by_name.contains(name))
          ++counts.keys_by_name[name];
      }
      add_to_vocabulary(found);
      counts.records += found.records;
      for (const auto& [word, records] : found.records_by_word) {
        const bool is_new = !counts.records_by_word.contains(word);
        if (is_new && (words_left_ == 0 || counts.records_by_word.size() == 5 * max_counted)) continue;
        words_left_ -= is_new ? 1 : 0;
        counts.records_by_word[word] += records;
      }
    }
    batch_.clear();
    add_to_vocabulary(std::exchange(others_, {}));
  }

 private:
  void add_to_vocabulary(const SampledWords& found) {
    for (const std::string& name : found.names) words_.add_name(name);
    for (const Framework* framework : found.frameworks) words_.add_framework(*framework);
  }

  KeyPatterns::Matcher patterns_;
  std::span<PatternGroup* const> groups_;  // By pattern.
  const GroupSample& sample_;
  WordCollector collector_;
  std::size_t& words_left_;
  Vocabulary& words_;
  SampledWords others_;  // Of the keys outside the sample.
  std::vector<std::pair<std::size_t, SampledWords>> batch_;
};

void add_key_names(const KeyPatterns& patterns, Vocabulary& words) {
  const KeySyntax syntax;
  std::map<std::string_view, Alternatives> places;  // By all that comes before.
  for (const Pattern& pattern : patterns.all()) {
    const std::string_view text = pattern.text;
    words.add_name(text);
    for (const Splitter::Segment& part : syntax.splitter_for(text).parts(text)) {
      Alternatives& place = places[{text.begin(), part.whole.begin()}];
      place.keys += pattern.count.tally.keys;
      place.keys_by_name[part.name] += pattern.count.tally.keys;
      place.was_folded |= pattern.count.is_folded && (part.name == any_part || part.name == any_rest);
    }
  }
  for (const auto& [before, place] : places) {
    if (before.empty()) {
      add_frequent_first_parts(place, words);
    } else {
      add_frequent_later_parts(place, words);
    }
  }
}

void add_words_of_group(const PatternGroup& group, Vocabulary& words) {
  const std::string pattern = group_name_of(group.pattern, words);
  // Where most names are rare, the keys are maps whose names are data, and a common one is only popular.
  const auto is_common = [&](const auto& name) { return name.second >= std::max(many_keys, group.keys / 10); };
  const bool are_maps = 2 * static_cast<std::size_t>(std::ranges::count_if(group.keys_by_name, is_common)) <
                        group.keys_by_name.size();
  for (const auto& name : group.keys_by_name) {
    if (is_common(name) && (!are_maps || name.second >= group.keys * 9 / 10))
      words.add_frequent_name(name.first, group.all_keys * name.second / group.keys, pattern);
  }
  for (const auto& [word, records] : group.records_by_word) {
    const bool is_in_most_of_few = records >= 3 && 4 * records >= 3 * group.records;
    if (records >= std::max(many_keys, group.records / 50) || is_in_most_of_few)
      words.add_frequent_word(word, group.all_keys * records / group.keys, pattern);
  }
}

void add_sampled_words(const KeyPatterns& patterns, std::span<DataSet* const> inputs, unsigned threads,
                       Survey survey, Vocabulary& words) {
  std::map<std::string, PatternGroup> groups;
  std::vector<PatternGroup*> by_pattern;
  for (const Pattern& pattern : patterns.all()) {
    PatternGroup& group = *by_pattern.emplace_back(&groups[group_name_of(pattern.text, words)]);
    group.pattern = pattern.text;
    group.all_keys += pattern.count.tally.keys;
  }
  GroupSample sample;
  for (std::size_t index = 0; index < by_pattern.size(); ++index)
    sample.add_pattern(patterns.all()[index].text, by_pattern[index]->all_keys);
  std::size_t words_left = 200'000;
  scan_each(inputs, threads, [&](const Turn&) {
    return std::make_unique<NameCounter>(patterns, by_pattern, sample, survey, words_left, words);
  });
  for (const auto& [name, group] : groups) add_words_of_group(group, words);
}

}  // namespace

std::vector<FrequentWord> survey_words(const KeyPatterns& patterns, std::span<DataSet* const> inputs,
                                       unsigned threads, Survey survey, ClearWords& kept) {
  Vocabulary words(kept);
  add_key_names(patterns, words);
  add_sampled_words(patterns, inputs, threads, survey, words);
  return words.frequent_masked();
}

}  // namespace rdbkit
