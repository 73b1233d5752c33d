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
  // Before each chunk.
  void start(Column::Kind kind);
  // Bytes that are not UTF-8 become base64:..., as in JSON.
  void add(const Cell& cell) {
    if (cell.tag == Cell::Tag::same) {
      ++runs_.back().rows;
    } else {
      add_row(cell.tag == Cell::Tag::null ? null_entry : entry_for(cell));
    }
  }
  // It drafts the data page in `page`, which must never flush.
  ColumnChunk finish(Output& page) const;
  std::size_t capacity() const;  // In bytes.

 private:
  // Neighbouring rows with the same value.
  struct Run {
    std::uint32_t entry;
    std::uint32_t rows;
  };
  static constexpr std::uint32_t null_entry = UINT32_MAX;

  void add_row(std::uint32_t index) {
    if (runs_.empty() || runs_.back().entry != index) runs_.push_back({index, 0});
    ++runs_.back().rows;
  }
  std::uint32_t entry_for(const Cell& cell);
  std::uint32_t find_or_add(std::string_view value);
  std::uint32_t add_entry(std::string_view value);
  void grow_slots();
  std::string_view all_entries() const { return {entries_.data(), ends_.back()}; }
  std::string_view entry(std::uint32_t index) const;
  std::size_t entry_count() const { return ends_.size() - 1; }
  std::size_t prefix_size() const { return type_ == ParquetType::bytes ? sizeof(std::uint32_t) : 0; }
  std::string_view entry_with_size(std::uint32_t index) const;
  std::optional<ColumnChunk::Bounds> bounds() const;
  void write_presence(Output& page) const;
  void write_indexes(Output& page, unsigned width) const;
  void write_values(Output& page) const;

  ParquetType type_ = ParquetType::bytes;
  std::vector<Run> runs_;
  std::size_t lookups_ = 0;
  // The entries lie as a dictionary has them. Once most have been new, we stop looking, and they may repeat.
  Buffer entries_;
  std::vector<std::uint32_t> ends_;
  std::vector<std::uint32_t> slots_;  // A hash table of 1 + the index of an entry.
};

}  // namespace rdbkit
