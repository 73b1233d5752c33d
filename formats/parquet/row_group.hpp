// Turns rows into the column chunks of a row group.
#pragma once

#include "formats/parquet/column_chunk.hpp"

namespace rdbkit {

struct RowGroup {
  std::uint64_t rows = 0;
  std::vector<ColumnChunk> chunks;
};

// It keeps its buffers from one group to the next, since fresh memory costs a page fault for each 4 KiB.
class RowGroupEncoder {
 public:
  // Takes the cells of whole frames, and leaves an empty string with the room of the last ones.
  void take_cells(std::string& cells);
  RowGroup encode(const TableLayout& table);
  // About, in bytes.
  std::size_t capacity() const;

 private:
  std::string cells_;
  std::vector<ChunkBuilder> builders_;
  NullSink nowhere_;
  Output page_{nowhere_, SIZE_MAX};
};

}  // namespace rdbkit
