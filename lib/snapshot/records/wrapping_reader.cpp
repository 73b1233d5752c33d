#include "lib/snapshot/records/wrapping_reader.hpp"

namespace rdbkit {

const Record* WrappingReader::next() {
  choice_ = {};
  is_unchanged_ = false;
  const Record* record = inner_->next();
  if (record == nullptr) {
    on_end();
    return nullptr;
  }
  // Only a value that has no editor is ever read in parts.
  choice_ = inner_->part() == ValuePart::first ? choose(*record, *inner_) : Choice{record};
  is_unchanged_ = choice_.record == record && choice_.editor == nullptr;
  if (choice_.record != nullptr) return choice_.record;
  left_out_.offset = record->offset;
  left_out_.db = record->db;
  return &left_out_;
}

void WrappingReader::read_value(ValueVisitor& visitor) {
  if (choice_.record == nullptr) return;
  if (choice_.editor == nullptr) return inner_->read_value(visitor);
  inner_->read_value(choice_.editor->start(visitor));
}

void WrappingReader::preview_value(ValueVisitor& visitor) {
  if (choice_.record == nullptr) return;
  if (choice_.editor == nullptr) return inner_->preview_value(visitor);
  inner_->preview_value(choice_.editor->start(visitor));
}

bool WrappingReader::read_part(ValueVisitor& visitor) {
  if (is_unchanged_) return inner_->read_part(visitor);
  read_value(visitor);
  return true;
}

StoredValue* WrappingReader::stored_value() {
  const bool is_as_stored = choice_.record != nullptr && choice_.editor == nullptr;
  return is_as_stored ? inner_->stored_value() : nullptr;
}

bool WrappingReader::hand_over_batch(RecordReader& batch_reader) {
  return inner_->hand_over_batch(*static_cast<WrappingReader&>(batch_reader).inner_);
}

bool WrappingReader::claim_batch(RecordReader& batch_reader) {
  return inner_->claim_batch(*static_cast<WrappingReader&>(batch_reader).inner_);
}

}  // namespace rdbkit
