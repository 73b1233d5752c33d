#include "formats/csv/csv_writer.hpp"

#include "formats/csv/cell.hpp"

namespace rdbkit {

void CsvWriter::write(const Record& record, RecordReader& reader) {
  if (record.kind != RecordKind::key) return;
  const KeySize& size = meter_.measure(record, reader);
  out_.write_decimal(record.db);
  out_.put(',');
  write_csv_cell(out_, record.name);
  out_.put(',');
  out_.write(name_of(record.type));
  out_.put(',');
  if (record.encoding != Encoding::automatic) out_.write(name_of(size.encoding));
  out_.put(',');
  out_.write_decimal(size.elements);
  out_.put(',');
  if (const auto file_bytes = file_bytes_of(record, reader)) out_.write_decimal(*file_bytes);
  out_.put(',');
  if (record.expires_at_ms) out_.write_decimal(*record.expires_at_ms);
  out_.put(',');
  out_.write_decimal(size.memory_bytes);
  out_.put('\n');
}

}  // namespace rdbkit
