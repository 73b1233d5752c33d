// Records as JSON. docs/json.md and rdbkit.schema.json describe the format.
#pragma once

#include "formats/json/records/decoded_writer.hpp"
#include "formats/json/records/value_writer.hpp"
#include "lib/io/sorter.hpp"
#include "lib/snapshot/records/render.hpp"
#include "lib/snapshot/records/repeat_check.hpp"

namespace rdbkit {

struct JsonStyle {
  bool as_array = false;  // Else a record to a line.
  bool metadata = false;
  bool canonical = false;  // Leaves out all that is not data: encodings, idle times and the like.
  // If set, keys get "formats" and "decoded", and this hears of the values that cannot be decoded.
  InputLosses* decoding_losses = nullptr;
};

// In an array, each record is written with a comma in front, and a JsonArraySink makes the whole well-formed.
class JsonRecordWriter final : public RecordWriter {
 public:
  JsonRecordWriter(Output& out, const JsonStyle& style, RepeatCheck::Shared* repeats = nullptr)
      : out_(out), style_(style), value_(out, style.canonical) {
    if (repeats != nullptr) repeats_.emplace(*repeats);
    if (style.decoding_losses != nullptr) decoded_.emplace().forward_to(value_);
  }

  void write(const Record& record, RecordReader& reader) override;
  // With the members and fields in order.
  void write_sorted(const Record& record, RecordReader& reader, Sorter& sorter);
  void commit() override {
    if (repeats_) repeats_->commit();
  }

 private:
  static bool has_value(const Record& record) {
    return record.kind == RecordKind::key || record.kind == RecordKind::module_aux;
  }
  bool shows(const Record& record) const;
  bool decodes(const Record& record) const { return decoded_ && has_value(record); }

  // `read(visitor)` returns whether it has read the last part of the value, and so does this.
  template <typename Read>
  bool write_value(const Record& record, const RecordReader& reader, const Read& read) {
    ValueVisitor& visitor = decodes(record) ? static_cast<ValueVisitor&>(*decoded_) : value_;
    return repeats_ ? repeats_->pass(record, reader, visitor, read) : read(visitor);
  }
  void open_record(const Record& record);
  void close_record(const Record& record, const RecordReader& reader);
  void write_key_head(const Record& key);
  void write_other_head(const Record& record);

  Output& out_;
  JsonStyle style_;
  JsonValueWriter value_;
  std::optional<JsonDecodedWriter> decoded_;
  std::optional<RepeatCheck> repeats_;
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
