#include "lib/modules/search_indexes.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "lib/modules/module_walkers.hpp"
#include "lib/modules/part_json.hpp"

namespace rdbkit {
namespace {

namespace index_flag {
constexpr std::uint64_t term_offsets = 0x1;
constexpr std::uint64_t field_bits = 0x2;
constexpr std::uint64_t stop_words = 0x8;
constexpr std::uint64_t frequencies = 0x10;
constexpr std::uint64_t byte_offsets = 0x40;
constexpr std::uint64_t wide_schema = 0x80;
constexpr std::uint64_t synonyms = 0x100;
constexpr std::uint64_t temporary = 0x200;
constexpr std::uint64_t async = 0x800;
}  // namespace index_flag

constexpr auto search_languages = std::to_array<std::string_view>(
    {"english",    "arabic",  "basque",    "catalan",    "chinese",   "danish",  "dutch",      "finnish",
     "french",     "german",  "greek",     "hindi",      "hungarian", "italian", "indonesian", "irish",
     "lithuanian", "nepali",  "norwegian", "portuguese", "romanian",  "russian", "spanish",    "swedish",
     "tamil",      "turkish", "armenian",  "serbian",    "yiddish",   "tagalog", "malay"});

template <typename Take>
void take_counted(ItemCursor& items, const Take& take) {
  for (std::uint64_t left = items.take_unsigned(); left > 0 && items.ok(); --left) take();
}

// Which keys it covers, and how they are scored.
void take_index_rule(ItemCursor& items, SearchIndex& index) {
  const std::string_view key_type = items.take_terminated();
  index.is_on_json = key_type == "JSON";
  items.require(index.is_on_json || key_type == "HASH");
  index.prefix_count_item = items.index();
  take_counted(items, [&] { index.prefixes.emplace_back(items.take_terminated()); });
  for (const char* name : {"FILTER", "LANGUAGE_FIELD", "SCORE_FIELD", "PAYLOAD_FIELD"}) {
    if (items.take_flag()) index.options.push_back({name, std::string(items.take_terminated())});
  }
  if (const double score = items.take_double(); score != 1)
    index.options.push_back({"SCORE", fmt::format("{}", score)});
  if (const std::string_view language = take_search_name(items, search_languages); language != "english")
    index.options.push_back({"LANGUAGE", std::string(language)});
  if (items.version() >= 24 && items.take_flag()) index.options.push_back({"INDEXALL", "ENABLE"});
}

void add_index_flags(std::uint64_t flags, SearchIndex& index) {
  const auto has = [&](std::uint64_t flag) { return (flags & flag) != 0; };
  if (!has(index_flag::term_offsets)) index.options.push_back({"NOOFFSETS"});
  if (has(index_flag::term_offsets) && !has(index_flag::byte_offsets)) index.options.push_back({"NOHL"});
  if (!has(index_flag::field_bits)) index.options.push_back({"NOFIELDS"});
  if (!has(index_flag::frequencies)) index.options.push_back({"NOFREQS"});
  if (has(index_flag::wide_schema)) index.options.push_back({"MAXTEXTFIELDS"});
  if (has(index_flag::async)) index.options.push_back({"ASYNC"});
}

SearchOption take_stop_words(ItemCursor& items) {
  std::set<std::string> words;
  take_counted(items, [&] { words.emplace(items.take_string()); });
  SearchOption option{"STOPWORDS", std::to_string(words.size())};
  option.insert(option.end(), words.begin(), words.end());
  return option;
}

void take_synonyms(ItemCursor& items, SearchIndex& index) {
  take_counted(items, [&] {
    const std::string term(items.take_terminated());
    take_counted(items, [&] { index.synonyms[std::string(items.take_terminated())].insert(term); });
  });
}

SearchIndex take_search_index(ItemCursor& items) {
  SearchIndex index;
  index.name = items.take_terminated();
  const std::uint64_t flags = items.take_unsigned();
  take_counted(items, [&] { index.fields.push_back(take_search_field(items)); });
  take_index_rule(items, index);
  add_index_flags(flags, index);
  if ((flags & index_flag::stop_words) != 0) index.options.push_back(take_stop_words(items));
  if ((flags & index_flag::synonyms) != 0) take_synonyms(items, index);
  const std::int64_t lifetime_ms = items.take_signed();
  if ((flags & index_flag::temporary) != 0)
    index.options.push_back({"TEMPORARY", std::to_string(lifetime_ms / 1000)});
  take_counted(items, [&] { index.aliases.emplace(items.take_terminated()); });
  return index;
}

void append_options(std::vector<std::string>& words, const std::vector<SearchOption>& options) {
  for (const SearchOption& option : options) words.insert(words.end(), option.begin(), option.end());
}

void append_search_field(std::vector<std::string>& words, const SearchField& field, char default_separator) {
  if (field.path && field.path != field.name) words.insert(words.end(), {*field.path, "AS"});
  words.insert(words.end(), {field.name, std::string(field.type)});
  if (!field.algorithm.empty())
    words.insert(words.end(), {std::string(field.algorithm), std::to_string(2 * field.parameters.size())});
  append_options(words, field.parameters);
  if (field.separator && field.separator != default_separator)
    words.insert(words.end(), {"SEPARATOR", std::string(1, *field.separator)});
  append_options(words, field.options);
}

template <typename Words>
void add_word_list(PartJson& json, std::string_view name, const Words& words) {
  json.name(name).open('[');
  for (const std::string_view word : words) json.add(word);
  json.close(']');
}

}  // namespace

bool read_search_indexes(ItemCursor items, const std::function<void(SearchIndex&)>& visit) {
  take_counted(items, [&] {
    SearchIndex index = take_search_index(items);
    if (items.ok()) visit(index);
  });
  return items.is_done();
}

bool read_search_dictionaries(ItemCursor items, const std::function<void(SearchDictionary&)>& visit) {
  if (items.is_done()) return true;
  take_counted(items, [&] {
    SearchDictionary dictionary{.name = std::string(items.take_terminated())};
    take_counted(items, [&] {
      dictionary.words.emplace(items.take_terminated());
      items.take_double();
    });
    if (items.ok()) visit(dictionary);
  });
  return items.is_done();
}

std::vector<std::string> create_command(const SearchIndex& index) {
  std::vector<std::string> words{"FT.CREATE", index.name, "ON", index.is_on_json ? "JSON" : "HASH"};
  if (!index.prefixes.empty() && index.prefixes != std::vector<std::string>{""}) {
    words.insert(words.end(), {"PREFIX", std::to_string(index.prefixes.size())});
    words.insert(words.end(), index.prefixes.begin(), index.prefixes.end());
  }
  append_options(words, index.options);
  words.emplace_back("SCHEMA");
  for (const SearchField& field : index.fields) append_search_field(words, field, index.is_on_json ? '\0' : ',');
  return words;
}

bool check_search_indexes(ItemCursor items) {
  return read_search_indexes(std::move(items), [](const SearchIndex&) {});
}

bool check_search_dictionaries(ItemCursor items) {
  return read_search_dictionaries(std::move(items), [](const SearchDictionary&) {});
}

void describe_search_indexes(ModuleValue& value, ModuleView /*view*/, ModuleSink& sink) {
  sink.on_list("indexes");
  PartJson json;
  read_search_indexes(value.items(), [&](const SearchIndex& index) {
    json.clear().open('{').member("name", std::string_view(index.name));
    add_word_list(json, "create", create_command(index));
    add_word_list(json, "aliases", index.aliases);
    json.name("synonyms").open('{');
    for (const auto& [group, terms] : index.synonyms) add_word_list(json, group, terms);
    sink.on_row({.json = json.close('}').close('}').text(), .name = index.name});
  });
}

void describe_search_dictionaries(ModuleValue& value, ModuleView /*view*/, ModuleSink& sink) {
  sink.on_list("dictionaries");
  PartJson json;
  read_search_dictionaries(value.items(), [&](const SearchDictionary& dictionary) {
    json.clear().open('{').member("name", std::string_view(dictionary.name));
    add_word_list(json, "words", dictionary.words);
    sink.on_row({.json = json.close('}').text(), .name = dictionary.name});
  });
}

}  // namespace rdbkit
