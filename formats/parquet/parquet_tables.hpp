// Puts a stream of rows into Parquet files. Row groups are cut by the bytes of that stream alone, and encoded side by
// side.
#pragma once

#include <deque>
#include <future>
#include <span>

#include "formats/parquet/parquet_file.hpp"

namespace rdbkit {

class ParquetTables final : public RowSink {
 public:
  // With a sink for each table, or null for one that gets no rows.
  ParquetTables(std::vector<TableLayout> tables, std::span<Sink* const> sinks, unsigned groups_at_once);

  void finish();

 private:
  struct Encoding {
    std::size_t table;
    std::unique_ptr<RowGroupEncoder> encoder;
    std::future<RowGroup> group;  // It comes last, so that the work has ended before its encoder goes.
  };

  void on_frame(const RowFrame& frame, std::string_view cells) override;
  void end_group(std::size_t table);
  std::unique_ptr<RowGroupEncoder> free_encoder();
  // Returns its encoder.
  std::unique_ptr<RowGroupEncoder> write_oldest_group();

  std::vector<TableLayout> tables_;
  unsigned groups_at_once_;
  std::vector<std::unique_ptr<ParquetFile>> files_;
  std::vector<std::string> open_groups_;  // The cells of each table.
  std::size_t open_bytes_ = 0;
  std::size_t last_table_ = 0;  // Only the table that last ended a group has room for a whole one.
  std::deque<Encoding> encodings_;
};

}  // namespace rdbkit
