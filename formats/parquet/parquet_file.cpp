#include "formats/parquet/parquet_file.hpp"

#include "formats/parquet/thrift.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view parquet_magic = "PAR1";

// A union, of a member that is an empty struct.
void write_empty_choice(ThriftStruct choice, unsigned member) {
  choice.structure(member).close();
  choice.close();
}

}  // namespace

ParquetFile::ParquetFile(const TableLayout& table, Sink& sink) : table_(table), sink_(sink) {
  write(parquet_magic);
}

void ParquetFile::write(std::string_view bytes) {
  sink_.write(bytes);
  size_ += bytes.size();
}

void ParquetFile::add(const RowGroup& group) {
  ThriftStruct description(groups_.out());
  Output& chunks = description.list(1, ThriftStruct::Type::structure, group.chunks.size());
  std::uint64_t unpacked_size = 0;
  for (std::size_t column = 0; column < group.chunks.size(); ++column) {
    describe_chunk(chunks, table_.columns[column], group.chunks[column], group.rows);
    write(group.chunks[column].bytes);
    unpacked_size += group.chunks[column].unpacked_size;
  }
  description.i64(2, unpacked_size).i64(3, group.rows).close();
  rows_ += group.rows;
  ++group_count_;
}

// Of one that is about to be written.
void ParquetFile::describe_chunk(Output& out, const Column& column, const ColumnChunk& chunk,
                                 std::uint64_t rows) const {
  constexpr int zstd = 6;
  ThriftStruct description(out);
  ThriftStruct facts = description.i64(2, size_).structure(3);
  std::vector encodings = {ParquetEncoding::plain, ParquetEncoding::runs};
  if (chunk.dictionary_size > 0) encodings.push_back(ParquetEncoding::dictionary_runs);
  facts.i32(1, parquet_type_of(column.kind)).list(2, ThriftStruct::Type::i32, encodings.size());
  for (const ParquetEncoding encoding : encodings) write_varint(out, zigzag(static_cast<int>(encoding)));
  ThriftStruct::write_bytes(facts.list(3, ThriftStruct::Type::bytes, 1), column.name);
  facts.i32(4, zstd).i64(5, rows).i64(6, chunk.unpacked_size).i64(7, chunk.bytes.size());
  facts.i64(9, size_ + chunk.dictionary_size);
  if (chunk.dictionary_size > 0) facts.i64(11, size_);
  ThriftStruct statistics = facts.structure(12);
  statistics.i64(3, chunk.nulls);
  if (chunk.bounds) statistics.bytes(5, chunk.bounds->greatest).bytes(6, chunk.bounds->least);
  statistics.close();
  facts.close();
  description.close();
}

// Its root, and then each column.
void ParquetFile::describe_schema(Output& out) const {
  constexpr int may_be_null = 1;
  constexpr int utf8 = 0;
  constexpr unsigned string_type = 1;
  ThriftStruct(out).bytes(4, "schema").i32(5, table_.columns.size()).close();
  for (const Column& column : table_.columns) {
    const ParquetType type = parquet_type_of(column.kind);
    ThriftStruct element(out);
    element.i32(1, type).i32(3, may_be_null).bytes(4, column.name);
    if (type == ParquetType::bytes) write_empty_choice(element.i32(6, utf8).structure(10), string_type);
    element.close();
  }
}

void ParquetFile::finish() {
  constexpr int format_version = 1;
  constexpr unsigned order_of_the_type = 1;
  const std::size_t columns = table_.columns.size();
  Output out(sink_);
  ThriftStruct footer(out);
  describe_schema(footer.i32(1, format_version).list(2, ThriftStruct::Type::structure, 1 + columns));
  groups_.copy_to(footer.i64(3, rows_).list(4, ThriftStruct::Type::structure, group_count_));
  // Without an order for each column, readers do not trust its bounds.
  footer.bytes(6, "rdbkit").list(7, ThriftStruct::Type::structure, columns);
  for (std::size_t column = 0; column < columns; ++column) write_empty_choice(ThriftStruct(out), order_of_the_type);
  footer.close();
  out.write_number(static_cast<std::uint32_t>(out.position()));
  out.write(parquet_magic);
  out.flush();
}

}  // namespace rdbkit
