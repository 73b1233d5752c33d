// Gathers one key after another as a row of its pattern's table. What fits no column goes to `other`, as JSON.
#pragma once

#include "formats/tables/pattern_tables.hpp"
#include "lib/analysis/memory/key_meter.hpp"
#include "lib/analysis/tables/element_rows.hpp"

namespace rdbkit {

class PatternRow {
 public:
  explicit PatternRow(const PatternTables& tables) : tables_(tables), matcher_(tables.patterns()) {}

  // Before the key's elements. It may preview them.
  void start(const Record& key, const KeySize& size, RecordReader& reader);
  // False if the element is left to the table of elements.
  bool take(const ElementRow& element);
  // After them: whether the key is a row.
  bool is_open() const { return is_open_; }
  void finish(const Record& key, RowWriter& rows);

 private:
  struct FieldCell {
    Cell cell;
    std::string text;
  };

  void open();
  void take_field(const ElementRow& field);
  void take_member(const Document& document, std::string_view name, const Node& value);
  const TableOfPattern::Field* free_column(std::string_view name) const;
  bool fill(const TableOfPattern::Field& column, std::string_view text, Exactness exactness);
  Output& start_other(std::string_view name);

  const PatternTables& tables_;
  KeyPatterns::Matcher matcher_;
  const TableOfPattern* table_ = nullptr;  // If the key may be a row.
  bool is_hash_ = false;
  bool is_open_ = false;
  std::vector<FieldCell> cells_;
  NullSink nowhere_;
  Output other_{nowhere_, SIZE_MAX};
};

}  // namespace rdbkit
