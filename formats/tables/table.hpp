// Flat tables, as SQLite and Parquet both hold them.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace rdbkit {

struct Column {
  enum class Kind {
    integer,
    real,
    text,      // Any bytes. An integer stands for its digits.
    position,  // An integer or text.
    row_id,    // The number of the row, from 1. Its cells are null.
    key_id,    // That of the next row of the table of keys, unless its cell is null.
  };

  std::string name;
  Kind kind = Kind::text;
};

struct TableLayout {
  std::string name;
  std::vector<Column> columns;
  std::string pattern;  // Of its keys, if it has one.
};

// Where they stand among the tables of an output. Those of the patterns follow.
constexpr std::uint32_t keys_table = 0;
constexpr std::uint32_t elements_table = 1;
constexpr std::uint32_t patterns_table = 2;

}  // namespace rdbkit
