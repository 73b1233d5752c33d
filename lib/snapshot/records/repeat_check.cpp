#include "lib/snapshot/records/repeat_check.hpp"

namespace rdbkit {

bool RepeatCheck::may_have_repeats(const Record& record, const RecordReader& reader) {
  if (record.kind != RecordKind::key || record.type == Type::string || record.type == Type::list) return false;
  return record.type == Type::module || reader.offset_in_snapshot();
}

ForwardingVisitor& RepeatCheck::start(const Record& key, const RecordReader& reader) {
  type_ = key.type;
  members_.start(key);
  // All the names of a stream are in its last part.
  if (reader.part() != ValuePart::first && key.type != Type::stream) members_.collect_into(part_);
  return members_;
}

void RepeatCheck::finish(const RecordReader& reader, bool is_last_part) {
  const bool is_whole = reader.part() == ValuePart::first && is_last_part;
  if (is_whole || type_ == Type::stream) {
    if (const RuleResult broken = members_.finish()) throw_violation(*broken, reader.place());
  } else if (is_last_part) {
    ended_long_value_.emplace(type_, reader.place());
  } else if (members_.elements() > 0) {
    part_.push_back(members_.latest_digest());  // The one element of a first part.
  }
}

void RepeatCheck::commit() {
  for (const Digest digest : part_) shared_.long_value.add_unseen(digest, 0);
  part_.clear();
  const auto ended = std::exchange(ended_long_value_, std::nullopt);
  if (!ended || !shared_.long_value.finish(shared_.resources.threads)) return;
  const auto& [type, place] = *ended;
  fail_in(place, load_rule::code_for_repeat(type), "the {} has a {} twice", name_of(type), element_noun(type));
}

}  // namespace rdbkit
