// The commands that make search indexes and dictionaries again.
#pragma once

#include "lib/io/output.hpp"
#include "lib/modules/module_value.hpp"
#include "lib/snapshot/encode/loss.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

// Where they go.
struct SearchDestination {
  bool is_valkey_search = false;
  std::string obstacle;  // Why nothing can be made there, if that is so.
};

// Indexes cover the keys of database 0 and no others.
std::string obstacle_if_db_0_becomes(std::uint64_t db);

struct SearchCommands {
  bool is_index = false;  // Or else a dictionary.
  std::string name;
  // Of an index, the first makes it, and the others add its aliases and synonyms.
  std::vector<std::vector<std::string>> commands;

  // the search index "books"
  std::string description() const;
};

// The aux data of one record, read whole.
class SearchData {
 public:
  SearchData(const Record& record, RecordReader& reader);

  // Gives each index or dictionary that can be made there, and returns what cannot.
  LostParts for_each(const SearchDestination& destination, const std::function<void(const SearchCommands&)>& visit);

 private:
  bool has_indexes_;
  std::string identity_;
  ModuleValue value_;
};

}  // namespace rdbkit
