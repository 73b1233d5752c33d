#include "formats/sqlite/sqlite_writer.hpp"

#include "lib/base/display.hpp"

namespace rdbkit {

// `position` has no type, so that an index past 2^63 stays exact, as text.
SqliteWriter::Tables::Tables(InputLosses* decoding_losses) : decoding_losses_(decoding_losses) {
  database_.run(
      "BEGIN;"
      "CREATE TABLE keys(id INTEGER PRIMARY KEY, db INTEGER, key TEXT, type TEXT, encoding TEXT, elements INTEGER, "
      "file_bytes INTEGER, memory_bytes INTEGER, expires_at_ms INTEGER);"
      "CREATE TABLE elements(key_id INTEGER REFERENCES keys, position, name TEXT, value TEXT, score REAL, "
      "expires_at_ms INTEGER)");
  if (decoding_losses != nullptr) database_.run("ALTER TABLE elements ADD COLUMN format TEXT");
}

void SqliteWriter::Tables::finish(Sink& sink) {
  database_.run("CREATE INDEX keys_by_name ON keys(key); CREATE INDEX elements_by_key ON elements(key_id); COMMIT");
  database_.copy_to(sink);
}

SqliteWriter::SqliteWriter(Tables& tables, const Release* writer, const ServerModel& server, LossGate& gate,
                           const Resources& resources)
    : ElementRows(resources, tables.decoding_losses_),
      tables_(tables),
      meter_(writer, server),
      losses_(gate),
      add_key_(tables.database_, "INSERT INTO keys VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"),
      add_element_(tables.database_, decodes() ? "INSERT INTO elements VALUES (?, ?, ?, ?, ?, ?, ?)"
                                               : "INSERT INTO elements VALUES (?, ?, ?, ?, ?, ?)") {}

void SqliteWriter::write(const Record& record, RecordReader& reader) {
  is_in_key_ = record.kind == RecordKind::key;
  if (!is_in_key_) return losses_.add(read_rows(record, reader), reader);
  ++tables_.last_key_id_;
  const KeySize& size = meter_.measure(record, reader, &RecordReader::preview_value);
  losses_.add(read_rows(record, reader), reader);
  add_key_.integer(tables_.last_key_id_).integer(record.db).bytes(record.name);
  add_key_.bytes(name_of(record.type)).bytes(name_of(size.encoding)).integer(size.elements);
  add_key_.integer(file_bytes_of(record, reader)).integer(size.memory_bytes).integer(record.expires_at_ms).run();
}

void SqliteWriter::on_row(const ElementRow& row) {
  add_element_.integer(is_in_key_ ? std::optional(tables_.last_key_id_) : std::nullopt);
  std::string position;
  const auto* index = std::get_if<std::uint64_t>(&row.position);
  if (index != nullptr && *index > INT64_MAX) position = std::to_string(*index);
  if (const auto* id = std::get_if<StreamId>(&row.position)) position = id_text(*id);
  if (!position.empty()) {
    add_element_.bytes(position);
  } else {
    add_element_.integer(index != nullptr ? std::optional(*index) : std::nullopt);
  }
  if (row.name) {
    add_element_.element(*row.name);
  } else {
    add_element_.null();
  }
  add_element_.element(row.value).real(row.score).integer(row.expires_at_ms);
  if (!row.format.empty()) {
    add_element_.bytes(row.format);
  } else if (decodes()) {
    add_element_.null();
  }
  add_element_.run();
}

}  // namespace rdbkit
