#include "json/records/repeat_watch.hpp"

namespace rdbkit {

ValueVisitor& JsonRepeatWatch::start(const Record& record, const RecordReader& reader, ValueVisitor& writer) {
  const bool is_object = record.type == Type::hash || record.type == Type::zset || record.type == Type::array;
  is_watching_ = is_object && reader.offset_in_snapshot();  // JSON has been searched as it was read.
  if (!is_watching_) return writer;
  members_.start(record);
  if (reader.part() != ValuePart::first) members_.collect_into(part_);
  members_.forward_to(writer);
  return members_;
}

void JsonRepeatWatch::finish(const RecordReader& reader, bool is_last_part) {
  if (!is_watching_) return;
  if (reader.part() == ValuePart::first && is_last_part) {
    if (members_.finish()) warn(reader.place());
  } else if (is_last_part) {
    ended_long_value_ = reader.place();
  } else if (members_.elements() > 0) {
    part_.push_back(members_.latest_digest());  // The one element of a first part.
  }
}

void JsonRepeatWatch::commit() {
  for (const Digest digest : part_) shared_.long_value.add_unseen(digest, 0);
  part_.clear();
  if (ended_long_value_ && shared_.long_value.finish(shared_.threads)) warn(*ended_long_value_);
  ended_long_value_.reset();
}

void JsonRepeatWatch::warn(const Place& place) {
  shared_.warnings.add({"a value has a field or member twice, and readers of JSON will keep only one, first in",
                        "`rdbkit validate` lists them all"},
                       fmt::format("{}, {}", place.file, describe_position(place)), place.offset.value_or(0));
}

}  // namespace rdbkit
