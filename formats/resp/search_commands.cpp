#include "formats/resp/search_commands.hpp"

#include <algorithm>

#include "lib/analysis/merge/clashes.hpp"
#include "lib/base/display.hpp"
#include "lib/modules/module_types.hpp"
#include "lib/modules/search_indexes.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {
namespace {

void add_in_batches(SearchCommands& to, const std::vector<std::string>& start, const std::set<std::string>& words) {
  constexpr std::size_t batch_size = 1000;
  std::size_t done = 0;
  for (const std::string& word : words) {
    if (done++ % batch_size == 0) to.commands.push_back(start);
    to.commands.back().push_back(word);
  }
}

SearchCommands commands_of(const SearchIndex& index) {
  SearchCommands result{true, index.name, {create_command(index)}};
  for (const std::string& alias : index.aliases) result.commands.push_back({"FT.ALIASADD", alias, index.name});
  for (const auto& [group, terms] : index.synonyms)
    add_in_batches(result, {"FT.SYNUPDATE", index.name, group}, terms);
  return result;
}

SearchCommands commands_of(const SearchDictionary& dictionary) {
  SearchCommands result{false, dictionary.name, {}};
  add_in_batches(result, {"FT.DICTADD", dictionary.name}, dictionary.words);
  return result;
}

bool is_keyword_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

// Takes out what makes no difference to valkey-search. Returns the first word that it lacks, or none.
std::string fit_to_valkey_search(SearchField& field) {
  std::erase_if(field.options, [](const SearchOption& option) {
    return is_keyword_among(option[0], {"SORTABLE", "UNF"});
  });
  std::erase(field.parameters, SearchOption{"EPSILON", "0.01"});
  if (field.type.starts_with("GEO")) return std::string(field.type);
  if (!is_keyword_among(field.algorithm, {"", "FLAT", "HNSW"})) return std::string(field.algorithm);
  for (const SearchOption& parameter : field.parameters) {
    if (parameter[0] == "EPSILON") return parameter[0];
    if (parameter[0] == "TYPE" && parameter[1] != "FLOAT32") return parameter[1];
  }
  for (const SearchOption& option : field.options) {
    const bool is_for_text = field.type == "TEXT" && is_keyword_among(option[0], {"NOSTEM", "WITHSUFFIXTRIE"});
    if (!is_for_text && option[0] != "CASESENSITIVE") return option[0];
  }
  return "";
}

std::string fit_to_valkey_search(SearchIndex& index) {
  for (const SearchOption& option : index.options) {
    if (!is_keyword_among(option[0], {"STOPWORDS", "NOOFFSETS"})) return option[0];
  }
  for (SearchField& field : index.fields) {
    if (std::string lacking = fit_to_valkey_search(field); !lacking.empty()) return lacking;
  }
  return "";
}

}  // namespace

std::string obstacle_if_db_0_becomes(std::uint64_t db) {
  return db == 0 ? "" : fmt::format("the keys go to database {}, and search covers only database 0", db);
}

std::string SearchCommands::description() const {
  return fmt::format("the search {} {}", is_index ? "index" : "dictionary", in_quotes(name));
}

SearchData::SearchData(const Record& record, RecordReader& reader)
    : has_indexes_(record.module == search_index_data), identity_(identity_of(record)) {
  if (value_.start(record)) reader.preview_value(value_);
}

LostParts SearchData::for_each(const SearchDestination& destination,
                               const std::function<void(const SearchCommands&)>& visit) {
  if (!value_.is_sound()) return {{LossKind::module_data, "the " + identity_}};
  LostParts losses;
  const auto lose = [&](std::string_view what, std::string_view why) {
    losses.push_back({LossKind::module_data, fmt::format("{} ({})", what, why)});
  };
  const auto give = [&](const SearchCommands& commands, std::string_view lacking) {
    if (!destination.obstacle.empty()) {
      lose(commands.description(), destination.obstacle);
    } else if (!lacking.empty()) {
      lose(commands.description(), fmt::format("valkey-search has no {}", lacking));
    } else {
      visit(commands);
    }
  };
  if (!has_indexes_) {
    read_search_dictionaries(value_.items(), [&](const SearchDictionary& dictionary) {
      give(commands_of(dictionary), destination.is_valkey_search ? "dictionaries" : "");
    });
    return losses;
  }
  read_search_indexes(value_.items(), [&](SearchIndex& index) {
    if (!destination.is_valkey_search || !destination.obstacle.empty()) return give(commands_of(index), "");
    const std::string lacking = fit_to_valkey_search(index);
    SearchCommands commands = commands_of(index);
    if (lacking.empty() && commands.commands.size() > 1) {
      lose("the aliases and synonyms of " + commands.description(), "valkey-search has none");
      commands.commands.resize(1);
    }
    give(commands, lacking);
  });
  return losses;
}

}  // namespace rdbkit
