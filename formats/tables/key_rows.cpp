#include "formats/tables/key_rows.hpp"

#include "lib/base/display.hpp"

namespace rdbkit {

std::vector<TableLayout> TableChoice::tables() const {
  using enum Column::Kind;
  TableLayout keys{
      "keys", {{"db", integer}, {"key"}, {"type"}, {"encoding"}, {"elements", integer}, {"file_bytes", integer}}};
  TableLayout elements{"elements",
                       {{"position", position}, {"name"}, {"value"}, {"score", real}, {"expires_at_ms", integer}}};
  if (has_key_ids) {
    keys.columns.insert(keys.columns.begin(), {"id", row_id});
    keys.columns.insert(keys.columns.end(), {{"memory_bytes", integer}, {"expires_at_ms", integer}});
    elements.columns.insert(elements.columns.begin(), {"key_id", key_id});
  } else {
    keys.columns.insert(keys.columns.end(), {{"expires_at_ms", integer}, {"memory_bytes", integer}});
    elements.columns.insert(elements.columns.begin(), {{"db", integer}, {"key"}, {"type"}});
  }
  if (decoding_losses != nullptr) elements.columns.push_back({"format"});
  std::vector<TableLayout> all = {keys, elements};
  if (patterns == nullptr) return all;
  all.push_back({"patterns", {{"name"}, {"pattern"}}});
  for (const TableOfPattern& table : patterns->all()) all.push_back(table.table);
  return all;
}

KeyRows::KeyRows(Output& out, const Job& job, const Release* writer)
    : ElementRows(job.resources, job.choice.decoding_losses),
      job_(job),
      rows_(out),
      meter_(writer, job.server),
      losses_(job.gate) {
  if (job.choice.patterns != nullptr) pattern_row_.emplace(*job.choice.patterns);
}

void KeyRows::write(const Record& record, RecordReader& reader) {
  record_ = &record;
  if (record.kind == RecordKind::key) {
    write_key(record, reader);
  } else if (job_.choice.has_elements) {
    losses_.add(read_rows(record, reader), reader);
  }
  rows_.end_frame();
}

void KeyRows::write_key(const Record& key, RecordReader& reader) {
  if (!job_.choice.has_elements) return write_key_row(key, meter_.measure(key, reader), reader);
  const KeySize* size = job_.choice.has_keys ? &meter_.measure(key, reader, &RecordReader::preview_value) : nullptr;
  if (pattern_row_ && size != nullptr) pattern_row_->start(key, *size, reader);
  has_element_row_ = false;
  LostParts losses = read_rows(key, reader);
  if (pattern_row_ && pattern_row_->is_open()) {
    pattern_row_->finish(key, rows_);
  } else if (size != nullptr) {
    write_key_row(key, *size, reader);
  } else if (!has_element_row_) {
    job_.on_key_without_row();
    if (key.type == Type::stream) losses.push_back({LossKind::stream_state, "a stream with no entries"});
  }
  losses_.add(std::move(losses), reader);
}

void KeyRows::write_key_row(const Record& key, const KeySize& size, const RecordReader& reader) {
  rows_.start_row(keys_table);
  if (job_.choice.has_key_ids) rows_.null();
  rows_.integer(key.db).text(key.name).text(name_of(key.type)).text(name_of(size.encoding));
  rows_.integer(size.elements).integer(file_bytes_of(key, reader));
  if (job_.choice.has_key_ids) {
    rows_.integer(size.memory_bytes).integer(key.expires_at_ms);
  } else {
    rows_.integer(key.expires_at_ms).integer(size.memory_bytes);
  }
}

void KeyRows::on_row(const ElementRow& row) {
  if (pattern_row_ && pattern_row_->take(row)) return;
  has_element_row_ = true;
  rows_.start_row(elements_table);
  write_owner();
  write_position(row);
  rows_.element(row.name).element(row.value).real(row.score).integer(row.expires_at_ms);
  if (!row.format.empty()) {
    rows_.text(row.format);
  } else if (decodes()) {
    rows_.null();
  }
}

// A search index belongs to no key.
void KeyRows::write_owner() {
  const bool is_key = record_->kind == RecordKind::key;
  if (job_.choice.has_key_ids) {
    rows_.integer(is_key ? std::optional(0) : std::nullopt);
  } else if (rows_.has_row_above()) {
    rows_.same().same().same();
  } else {
    rows_.integer(record_->db)
        .text(is_key ? record_->name : record_->module)
        .text(is_key ? name_of(record_->type) : "module_aux");
  }
}

void KeyRows::write_position(const ElementRow& row) {
  if (const auto* id = std::get_if<StreamId>(&row.position)) {
    rows_.text(id_text(*id));
  } else if (const auto* index = std::get_if<std::uint64_t>(&row.position)) {
    *index > INT64_MAX ? rows_.text(std::to_string(*index)) : rows_.integer(*index);
  } else {
    rows_.null();
  }
}

}  // namespace rdbkit
