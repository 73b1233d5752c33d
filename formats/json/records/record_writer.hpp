// Records as JSON. docs/json.md and rdbkit.schema.json describe the format.
#pragma once

#include "json/records/value_writer.hpp"
#include "snapshot/records/render.hpp"

namespace rdbkit {

struct JsonStyle {
  bool as_array = false;  // Else a record to a line.
  bool with_metadata = false;
  bool canonical = false;  // Leaves out all that is not data: encodings, idle times and the like.
};

// In an array, each record is written with a comma in front, and a JsonArraySink makes the whole well-formed.
class JsonRecordWriter final : public RecordWriter {
 public:
  JsonRecordWriter(Output& out, const JsonStyle& style) : out_(out), style_(style), value_(out, style.canonical) {}

  void write(const Record& record, RecordReader& reader) override;
  // read_value(visitor) supplies the value.
  template <typename ReadValue>
  void write_with(const Record& record, ReadValue read_value) {
    if (!shows(record)) return;
    open_record(record);
    if (has_value(record)) read_value(value_);
    close_record(record);
  }

 private:
  static bool has_value(const Record& record) {
    return record.kind == RecordKind::key || record.kind == RecordKind::module_aux;
  }
  bool shows(const Record& record) const;
  void open_record(const Record& record);
  void close_record(const Record& record);
  void write_key_head(const Record& key);
  void write_other_head(const Record& record);

  Output& out_;
  JsonStyle style_;
  JsonValueWriter value_;
};

// Turns the first comma into the opening bracket, since no worker knows whether it has the first record.
class JsonArraySink final : public Sink {
 public:
  explicit JsonArraySink(Sink& sink) : sink_(sink) {}

  void write(std::string_view bytes) override;
  void close() { sink_.write(opened_ ? "\n]\n" : "[]\n"); }

 private:
  Sink& sink_;
  bool opened_ = false;
};

}  // namespace rdbkit
