#include "lib/reshape/mask/word_collector.hpp"

#include "lib/base/digest.hpp"
#include "lib/reshape/mask/string_masker.hpp"

namespace rdbkit {

SampledWords WordCollector::collect(const Record& key, RecordReader& reader, bool is_in_sample) {
  constexpr std::uint64_t max_strings = 400;
  is_in_sample_ = is_in_sample;
  for (const Framework& framework : known_frameworks()) {
    if (is_in_sample && framework.has_key(key.name)) found_.frameworks.insert(&framework);
  }
  walk_key(key, reader, max_strings);
  end_record();
  return std::exchange(found_, {});
}

void WordCollector::on_plain(std::string_view text, const StringPlace& place) {
  start_string(place);
  if (place.role == StringPlace::Role::field || place.role == StringPlace::Role::entry_field) add_name(text);
  add_words(text);
}

void WordCollector::on_document(const Document& document, const StringPlace& place) {
  constexpr std::size_t max_nodes = 10'000;
  start_string(place);
  for (const Node& node : document.nodes().first(std::min(max_nodes, document.nodes().size()))) {
    const bool is_wording = node.kind == Node::Kind::text || node.kind == Node::Kind::symbol;
    if (is_wording && node.role == Node::Role::data && !node.is_encoded()) add_words(node.text);
    if (node.kind == Node::Kind::symbol) add_name(node.text);
    if (node.kind == Node::Kind::map)
      document.for_each_member(node, [&](const Node& key, const Node&) { add_name(key.text); });
  }
}

void WordCollector::start_string(const StringPlace& place) {
  using enum StringPlace::Role;
  const bool is_next_entry = place.role == entry_field && std::exchange(entry_, place.entry) != place.entry;
  if (place.role == item || place.role == member || place.role == slot || is_next_entry) end_record();
}

void WordCollector::end_record() {
  constexpr std::size_t max_words = 2000;
  if (words_of_record_.empty()) return;
  ++found_.records;
  for (const std::string& word : std::exchange(words_of_record_, {})) {
    if (found_.records_by_word.size() < max_words || found_.records_by_word.contains(word))
      ++found_.records_by_word[word];
  }
}

void WordCollector::add_name(std::string_view name) {
  constexpr std::size_t max_names = 400;
  if (name.starts_with('@')) name.remove_prefix(1);
  if (!is_in_sample_) {
    const std::uint64_t hash = lasting_hash(name);
    if (std::exchange(recent_names_[hash % recent_names_.size()], hash) == hash) return;
  }
  if ((found_.names.size() < max_names || !is_in_sample_) && is_identifier(name)) found_.names.emplace(name);
  for (const Framework& framework : known_frameworks()) {
    if (std::ranges::count(framework.names, name) > 0) found_.frameworks.insert(&framework);
  }
}

// Prose has no words that a program depends on.
void WordCollector::add_words(std::string_view text) {
  constexpr std::size_t longest_text = 100;
  constexpr std::size_t max_words = 500;
  if (!counts_words_ || !is_in_sample_ || text.size() > longest_text || StringMasker::is_binary(text)) return;
  for_each_word(text, [&](std::u32string_view word) {
    std::string spelling = utf8_of(word);
    const bool is_id = is_ascii_digit(word[0]) || std::ranges::count_if(word, is_ascii_digit) > 2;
    if (words_of_record_.size() < max_words && !is_id) words_of_record_.insert(std::move(spelling));
  });
}

}  // namespace rdbkit
