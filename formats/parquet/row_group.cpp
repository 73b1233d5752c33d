#include "formats/parquet/row_group.hpp"

namespace rdbkit {

void RowGroupEncoder::take_cells(std::string& cells) {
  cells_.swap(cells);
  cells.clear();
}

RowGroup RowGroupEncoder::encode(const TableLayout& table) {
  builders_.resize(table.columns.size());
  for (std::size_t column = 0; column < builders_.size(); ++column)
    builders_[column].start(table.columns[column].kind);
  RowGroup group;
  for (CellReader reader(cells_); !reader.at_end(); ++group.rows) {
    for (ChunkBuilder& builder : builders_) builder.add(reader.next());
  }
  for (const ChunkBuilder& builder : builders_) group.chunks.push_back(builder.finish(page_));
  return group;
}

std::size_t RowGroupEncoder::capacity() const {
  std::size_t bytes = cells_.capacity();
  for (const ChunkBuilder& builder : builders_) bytes += builder.capacity();
  return bytes;
}

}  // namespace rdbkit
