#include "formats/json/records/sorted_writer.hpp"

namespace rdbkit {
namespace {

JsonStyle made_canonical(JsonStyle style) {
  style.canonical = true;
  return style;
}

// The kinds keep the order that servers write them in, since modules expect it.
// Equal keys keep the order of the input.
std::string order_of(const Record& record) {
  switch (record.kind) {
    case RecordKind::key: {
      std::string order = "5";
      append_sortable(order, record.db);
      return order.append(record.name);
    }
    case RecordKind::module_aux: return std::string(record.after_keys ? "6" : "2").append(record.module);
    case RecordKind::function: return std::string("3").append(record.text);
    case RecordKind::slot_import: return std::string("4").append(record.name);
    default: return "1";
  }
}

}  // namespace

SortedJsonWriter::SortedJsonWriter(JsonStyle style, MemoryBudget memory, RepeatCheck::Shared& repeats)
    : json_(text_.out(), made_canonical(style), &repeats),
      members_(memory.member_sorter()),
      records_(memory.record_sorter()) {}

// A record's payload is its text, or for a long one a zero byte, and its offset and size in long_texts_.
void SortedJsonWriter::add(const Record& record, RecordReader& reader) {
  text_.clear();
  json_.write_sorted(record, reader, members_);
  if (text_.size() == 0) return;
  if (text_.out().buffered().size() == text_.size()) return records_.add(order_of(record), text_.out().buffered());
  std::string reference(1, '\0');
  append_sortable(reference, long_texts_.size());
  append_sortable(reference, text_.size());
  text_.copy_to(long_texts_.out());
  records_.add(order_of(record), reference);
}

void SortedJsonWriter::write_to(Sink& sink) {
  Output out(sink);
  while (const Sorter::Item* record = records_.next()) {
    const std::string_view payload = record->payload;
    if (payload.front() != '\0') {
      out.write(payload);
    } else {
      long_texts_.read(load_big<std::uint64_t>(&payload[1]), load_big<std::uint64_t>(&payload[9])).drain(out);
    }
  }
  out.flush();
}

}  // namespace rdbkit
