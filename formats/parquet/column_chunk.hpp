// One column of one row group: perhaps a dictionary page, and one data page. Each is a header and zstd data.
//
//   dictionary page   value...
//   data page         size:u32  runs of 1 for a value and 0 for a null   then  value...  or  width:u8  runs of indexes
//   value             i64,  f64,  or  size:u32 UTF-8
#pragma once

#include "formats/tables/row_stream.hpp"
#include "formats/tables/table.hpp"

namespace rdbkit {

// By their numbers in Parquet.
enum class ParquetType { int64 = 2, float64 = 5, bytes = 6 };
enum class ParquetEncoding { plain = 0, runs = 3, dictionary_runs = 8 };

ParquetType parquet_type_of(Column::Kind kind);

struct ColumnChunk {
  struct Bounds {
    std::string least;
    std::string greatest;
  };

  std::string bytes;
  std::uint64_t unpacked_size = 0;
  std::uint64_t dictionary_size = 0;  // Of the page that the bytes start with. 0 if there is none.
  std::uint64_t nulls = 0;
  std::optional<Bounds> bounds;
};

class ChunkBuilder {
 public:
  explicit ChunkBuilder(Column::Kind kind) : type_(parquet_type_of(kind)) {}

  // Bytes that are not UTF-8 become base64:..., as in JSON.
  void add(const Cell& cell);
  ColumnChunk finish() const;

 private:
  void add_value(std::string_view value);
  std::uint32_t find_or_add(std::string_view value);
  std::uint32_t add_entry(std::string_view value);
  void grow_slots();
  std::string_view entry(std::uint32_t index) const;
  std::size_t entry_count() const { return ends_.size() - 1; }
  std::size_t prefix_size() const { return type_ == ParquetType::bytes ? sizeof(std::uint32_t) : 0; }
  std::optional<ColumnChunk::Bounds> bounds() const;

  ParquetType type_;
  std::vector<std::uint8_t> is_present_;
  std::vector<std::uint32_t> indexes_;  // Of the entry of each value.
  std::uint64_t plain_size_ = 0;
  // The entries lie as a dictionary has them. Once most have been new, we stop looking, and they may repeat.
  std::string entries_;
  std::vector<std::uint32_t> ends_ = {0};
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(64);  // A hash table of 1 + the index of an entry.
};

}  // namespace rdbkit
