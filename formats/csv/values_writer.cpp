#include "formats/csv/values_writer.hpp"

#include "formats/csv/cell.hpp"
#include "lib/base/display.hpp"

namespace rdbkit {

std::string CsvValuesWriter::header(bool decodes) {
  return fmt::format("db,key,type,position,name,value,score,expires_at_ms{}\n", decodes ? ",format" : "");
}

void CsvValuesWriter::write(const Record& record, RecordReader& reader) {
  key_cells_.clear();
  key_cells_.write_decimal(record.db);
  key_cells_.put(',');
  const bool is_aux = record.kind == RecordKind::module_aux;
  write_csv_cell(key_cells_, is_aux ? record.module : record.name);
  key_cells_.put(',');
  key_cells_.write(is_aux ? "module_aux" : name_of(record.type));
  key_cells_.put(',');
  const std::uint64_t start = out_.position();
  LostParts losses = read_rows(record, reader);
  if (record.kind == RecordKind::key && record.type == Type::stream && out_.position() == start)
    losses.push_back({LossKind::stream_state, "a stream with no entries"});
  losses_.add(std::move(losses), reader);
}

void CsvValuesWriter::on_row(const ElementRow& row) {
  out_.write(key_cells_.buffered());
  if (const auto* index = std::get_if<std::uint64_t>(&row.position)) out_.write_decimal(*index);
  if (const auto* id = std::get_if<StreamId>(&row.position)) out_.write(id_text(*id));
  out_.put(',');
  if (row.name) write_csv_element(out_, *row.name);
  out_.put(',');
  if (row.format.empty()) {
    write_csv_element(out_, row.value);
  } else {
    write_csv_json(out_, row.value.bytes());
  }
  out_.put(',');
  if (row.score) out_.advance_to(print_shortest(out_.reserve(sizeof(DoubleText)), *row.score));
  out_.put(',');
  if (row.expires_at_ms) out_.write_decimal(*row.expires_at_ms);
  if (decodes()) {
    out_.put(',');
    out_.write(row.format);
  }
  out_.put('\n');
}

}  // namespace rdbkit
