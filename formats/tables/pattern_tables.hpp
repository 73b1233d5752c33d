// A table for each key pattern that has hashes, or objects if values are decoded. Its columns are
//
//   db  key  expires_at_ms  a column for each field that is not rare  other
#pragma once

#include <map>

#include "formats/tables/row_stream.hpp"
#include "formats/tables/table.hpp"
#include "lib/analysis/schema/name_counts.hpp"
#include "lib/reshape/find/key_patterns.hpp"

namespace rdbkit {

struct TableOfPattern {
  struct Field {
    std::size_t place;  // Among the fields' columns.
    Column::Kind kind;
    bool
        is_json;  // Members of documents are in it as their JSON, since plain text would not tell their kinds apart.
  };

  std::uint32_t number;  // Among all the tables.
  TableLayout table;
  std::map<std::string, Field, std::less<>> fields;
};

class PatternTables {
 public:
  // It reads the inputs twice: for the patterns, and for their fields.
  PatternTables(std::span<DataSet* const> inputs, bool decodes, unsigned threads);

  const KeyPatterns& patterns() const { return patterns_; }
  const std::vector<TableOfPattern>& all() const { return tables_; }
  // Null if that pattern has none.
  const TableOfPattern* table_of(std::size_t pattern) const {
    return pattern < places_.size() && places_[pattern] ? &tables_[*places_[pattern]] : nullptr;
  }
  // The rows of the table `patterns`.
  void write_index(RowWriter& rows) const;

 private:
  KeyPatterns patterns_;
  std::vector<TableOfPattern> tables_;
  std::vector<std::optional<std::size_t>> places_;  // Of each pattern's table.
};

}  // namespace rdbkit
