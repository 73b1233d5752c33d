// The frame of a Parquet file with one flat table, all of whose columns may be null:
//
//   "PAR1"  row group...  footer  size of the footer:u32  "PAR1"        a row group is a chunk for each column
//
// The numbers of the footer's fields are those of Parquet's parquet.thrift.
#pragma once

#include "formats/parquet/row_group.hpp"
#include "lib/io/spool.hpp"

namespace rdbkit {

class ParquetFile {
 public:
  // Both must outlive it.
  ParquetFile(const TableLayout& table, Sink& sink);

  void add(const RowGroup& group);
  void finish();

 private:
  void write(std::string_view bytes);
  void describe_chunk(Output& out, const Column& column, const ColumnChunk& chunk, std::uint64_t rows) const;
  void describe_schema(Output& out) const;

  const TableLayout& table_;
  Sink& sink_;
  std::uint64_t size_ = 0;
  std::uint64_t rows_ = 0;
  std::size_t group_count_ = 0;
  Spool groups_;  // As the footer lists them.
};

}  // namespace rdbkit
