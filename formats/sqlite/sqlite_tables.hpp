// Puts a stream of rows into a new SQLite database.
#pragma once

#include <deque>
#include <span>

#include "formats/sqlite/database.hpp"
#include "formats/tables/row_stream.hpp"
#include "formats/tables/table.hpp"

namespace rdbkit {

class SqliteTables final : public RowSink {
 public:
  SqliteTables(std::vector<TableLayout> tables, unsigned threads);

  void finish(Sink& sink);

 private:
  // One INSERT of many rows takes half the time of as many with one.
  struct Inserter {
    std::size_t rows_at_once;
    std::optional<Database::Statement> many;
    std::optional<Database::Statement> one;
    std::vector<Cell> cells;         // Of the rows that wait.
    std::deque<std::string> frames;  // That those point into.
    std::size_t frame_bytes = 0;
  };

  void on_frame(const RowFrame& frame, std::string_view cells) override;
  void insert_waiting(std::uint32_t table, bool all);
  void insert(const TableLayout& table, std::optional<Database::Statement>& statement, std::span<const Cell> cells);

  std::vector<TableLayout> tables_;
  Database database_;
  std::deque<Inserter> inserters_;
  std::int64_t key_rows_ = 0;
};

}  // namespace rdbkit
