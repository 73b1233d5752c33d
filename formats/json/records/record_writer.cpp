#include "formats/json/records/record_writer.hpp"

#include <fmt/core.h>

#include "lib/snapshot/records/sorted_value.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

// Every key has these, so the text of each pair is made once, and copied in a block of constant size.
void write_type_and_encoding(Output& out, Type type, Encoding encoding) {
  struct Text {
    std::array<char, 48> bytes;
    std::size_t size;
  };
  static const auto texts = [] {
    std::array<std::array<Text, encoding_count>, type_count> all{};
    for (std::size_t row = 0; row < type_count; ++row) {
      for (std::size_t column = 0; column < encoding_count; ++column) {
        std::string text = fmt::format(R"(,"type":"{}")", name_of(static_cast<Type>(row)));
        if (const auto named = static_cast<Encoding>(column); named != Encoding::automatic) {
          text += fmt::format(R"(,"encoding":"{}")", name_of(named));
        }
        all[row][column].size = text.copy(all[row][column].bytes.data(), sizeof(Text::bytes));
      }
    }
    return all;
  }();
  const Text& text = texts[static_cast<std::size_t>(type)][static_cast<std::size_t>(encoding)];
  char* at = out.reserve(text.bytes.size());
  std::memcpy(at, text.bytes.data(), text.bytes.size());
  out.advance_to(at + text.size);
}

}  // namespace

void JsonRecordWriter::write(const Record& record, RecordReader& reader) {
  if (!shows(record)) return;
  if (reader.part() == ValuePart::first) {
    open_record(record);
  } else {
    value_.resume(record);
  }
  const bool is_last_part = write_value(record, reader, [&](ValueVisitor& visitor) {
    if (!decoded_) return reader.read_part(visitor);
    reader.read_value(visitor);  // "decoded" follows all of "value", so one worker must see it all.
    return true;
  });
  if (is_last_part) close_record(record, reader);
}

void JsonRecordWriter::write_sorted(const Record& record, RecordReader& reader, Sorter& sorter) {
  if (!shows(record)) return;
  open_record(record);
  write_value(record, reader, [&](ValueVisitor& visitor) {
    read_sorted(record, reader, sorter, visitor);
    return true;
  });
  close_record(record, reader);
}

void JsonRecordWriter::open_record(const Record& record) {
  if (style_.as_array) out_.write(",\n");
  if (record.kind == RecordKind::key) {
    write_key_head(record);
  } else {
    write_other_head(record);
  }
  if (!record.module.empty()) {
    out_.write(",\"module\":");
    write_json_string(out_, record.module);
    out_.write(",\"module_version\":");
    out_.write_decimal(record.module_version);
  }
  if (has_value(record)) value_.begin(record);
  if (decodes(record)) decoded_->begin(record);
}

void JsonRecordWriter::close_record(const Record& record, const RecordReader& reader) {
  if (has_value(record)) value_.end();
  if (decodes(record)) {
    decoded_->end(out_);
    decoded_->decoder().report_failures(*style_.decoding_losses, reader);
  }
  out_.put('}');
  if (!style_.as_array) out_.put('\n');
}

bool JsonRecordWriter::shows(const Record& record) const {
  switch (record.kind) {
    case RecordKind::key:
    case RecordKind::function:
    case RecordKind::module_aux:
    case RecordKind::slot_import: return true;
    case RecordKind::header:
    case RecordKind::aux: return style_.metadata;
    default: return false;
  }
}

[[gnu::flatten]] void JsonRecordWriter::write_key_head(const Record& key) {
  JsonObject object(out_);
  object.number("db", key.db).text("key", key.name);
  write_type_and_encoding(out_, key.type, style_.canonical ? Encoding::automatic : key.encoding);
  object.number("expires_at_ms", key.expires_at_ms);
  if (!style_.canonical) object.number("idle_s", key.idle_s).number("frequency", key.frequency);
  if (key.no_evict) object.flag("no_evict", true);
  object.number("memcached_flags", key.memcached_flags);
  if (!style_.canonical && key.mvcc_timestamp)
    write_quoted_decimal(object.member("mvcc_timestamp"), *key.mvcc_timestamp);
  if (key.metadata.empty()) return;
  object.array("key_metadata", key.metadata, [&](const KeyMetadata& metadata) {
    JsonObject(out_)
        .text("name", metadata.name)
        .number("version", metadata.version)
        .number("flags", metadata.flags)
        .array("value", metadata.items, [&](const ModuleItem& item) { write_json_module_item(out_, item); })
        .close();
  });
}

void JsonRecordWriter::write_other_head(const Record& record) {
  JsonObject object(out_);
  switch (record.kind) {
    case RecordKind::header:
      object.text("type", "header").text("magic", record.format.magic == Format::Magic::redis ? "REDIS" : "VALKEY");
      object.number("version", record.format.version);
      return;
    case RecordKind::aux: object.text("type", "aux").text("name", record.name).text("value", record.text); return;
    case RecordKind::function: object.text("type", "function").text("value", record.text); return;
    case RecordKind::module_aux:
      object.text("type", "module_aux").text("when", record.after_keys ? "after" : "before");
      return;
    default:
      object.text("type", "slot_import").text("name", record.name);
      object.array("value", record.slots, [&](const SlotRange& range) {
        JsonObject(out_).number("first", range.first).number("last", range.last).close();
      });
  }
}

void JsonArraySink::write(std::string_view bytes) {
  if (!opened_ && !bytes.empty()) {
    opened_ = true;
    sink_.write("[");
    bytes.remove_prefix(1);
  }
  sink_.write(bytes);
}

}  // namespace rdbkit
