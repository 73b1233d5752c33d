#include "formats/sqlite/sqlite_tables.hpp"

#include <fmt/format.h>

namespace rdbkit {
namespace {

// A name that is safe without quotes gets none, so that the schema reads well.
std::string sql_name(const TableLayout& table, std::string_view name) {
  if (table.pattern.empty()) return std::string(name);
  std::string quoted = "\"";
  for (const char byte : name) quoted.append(byte == '"' ? 2 : 1, byte);
  return quoted + '"';
}

std::string_view sql_type(Column::Kind kind) {
  switch (kind) {
    case Column::Kind::integer: return " INTEGER";
    case Column::Kind::real: return " REAL";
    case Column::Kind::text: return " TEXT";
    case Column::Kind::row_id: return " INTEGER PRIMARY KEY";
    case Column::Kind::key_id: return " INTEGER REFERENCES keys";
    case Column::Kind::position: break;  // With no type, an index past 2^63 stays exact, as text.
  }
  return "";
}

std::string create_statement(const TableLayout& table) {
  std::vector<std::string> columns;
  for (const Column& column : table.columns)
    columns.push_back(sql_name(table, column.name).append(sql_type(column.kind)));
  return fmt::format("CREATE TABLE {}({})", sql_name(table, table.name), fmt::join(columns, ", "));
}

// With no need to undo a part of it, SQLite keeps no journal of the statement.
std::string insert_statement(const TableLayout& table, std::size_t rows) {
  const std::string row = fmt::format("({})", fmt::join(std::vector<char>(table.columns.size(), '?'), ","));
  return fmt::format("INSERT OR FAIL INTO {} VALUES {}", sql_name(table, table.name),
                     fmt::join(std::vector<std::string_view>(rows, row), ","));
}

}  // namespace

SqliteTables::SqliteTables(std::vector<TableLayout> tables, unsigned threads) : tables_(std::move(tables)) {
  constexpr std::size_t cells_at_once = 600;
  database_.run(fmt::format("PRAGMA threads = {}; BEGIN", threads > 1 ? threads : 0).c_str());
  for (const TableLayout& table : tables_) {
    database_.run(create_statement(table).c_str());
    inserters_.emplace_back().rows_at_once = std::max<std::size_t>(cells_at_once / table.columns.size(), 1);
  }
}

void SqliteTables::on_frame(const RowFrame& frame, std::string_view cells) {
  constexpr std::size_t max_waiting_bytes = 64 * kib;
  Inserter& inserter = inserters_[frame.table];
  const std::vector<Column>& columns = tables_[frame.table].columns;
  inserter.frame_bytes += cells.size();
  for (CellReader reader(inserter.frames.emplace_back(cells)); !reader.at_end();) {
    for (const Column& column : columns) {
      Cell cell = reader.next();
      if (column.kind == Column::Kind::key_id) cell.integer = key_rows_ + 1;
      inserter.cells.push_back(cell);
    }
  }
  if (frame.table == keys_table) key_rows_ += frame.rows;
  insert_waiting(frame.table, inserter.frame_bytes > max_waiting_bytes);
}

void SqliteTables::insert_waiting(std::uint32_t table, bool all) {
  Inserter& inserter = inserters_[table];
  const std::size_t row_size = tables_[table].columns.size();
  const std::size_t portion = row_size * inserter.rows_at_once;
  std::span<const Cell> rest = inserter.cells;
  for (; rest.size() >= portion; rest = rest.subspan(portion))
    insert(tables_[table], inserter.many, rest.first(portion));
  for (; all && !rest.empty(); rest = rest.subspan(row_size))
    insert(tables_[table], inserter.one, rest.first(row_size));
  if (rest.size() == inserter.cells.size()) return;

  // What is left is of the last frame, since the rows before that were too few for a portion.
  inserter.frames.erase(inserter.frames.begin(), inserter.frames.end() - (rest.empty() ? 0 : 1));
  inserter.frame_bytes = rest.empty() ? 0 : inserter.frames.back().size();
  inserter.cells.erase(inserter.cells.begin(), inserter.cells.end() - std::ssize(rest));
}

void SqliteTables::insert(const TableLayout& table, std::optional<Database::Statement>& statement,
                          std::span<const Cell> cells) {
  if (!statement)
    statement.emplace(database_, insert_statement(table, cells.size() / table.columns.size()).c_str());
  for (const Cell& cell : cells) {
    if (cell.tag == Cell::Tag::integer) {
      statement->integer(cell.integer);
    } else if (cell.tag == Cell::Tag::real) {
      statement->real(cell.real);
    } else {
      cell.tag == Cell::Tag::bytes ? statement->bytes(cell.bytes) : statement->null();
    }
  }
  statement->run();
}

void SqliteTables::finish(Sink& sink) {
  for (std::uint32_t table = 0; table < tables_.size(); ++table) insert_waiting(table, true);
  database_.run("CREATE INDEX keys_by_name ON keys(key); CREATE INDEX elements_by_key ON elements(key_id); COMMIT");
  database_.copy_to(sink);
}

}  // namespace rdbkit
