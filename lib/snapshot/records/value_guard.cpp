#include "lib/snapshot/records/value_guard.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/contents/load_rules.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

void ValueGuard::pass(Type type, const std::function<void(ValueVisitor&)>& produce, ValueVisitor& visitor,
                      bool can_repeat) {
  type_ = type;
  known_repeat_.reset();
  run(produce, visitor);
  if (const std::optional<Repeat> repeat = repeats_.finish(1)) {
    known_repeat_ = repeat->place;
    ValueVisitor nobody;
    if (can_repeat) run(produce, nobody);
    fail(load_rule::code_for_repeat(type), "element {} of the {} repeats element {}", repeat->place + 1,
         name_of(type), repeat->first_place + 1);
  }
  if (type == Type::string && names_ == 0) fail(ErrorCode::bad_argument, "the string has no value");
  if (type == Type::array) enforce(load_rule::array_size(names_));
  if (type != Type::stream) return;
  if (stage_ == Stage::entries) enter(Stage::groups, Stage::groups, Stage::groups);
  if (stage_ == Stage::in_group) fail(ErrorCode::bad_argument, "the stream's last group is not ended");
  if (stage_ == Stage::producers) visitor.on_stream_idempotency({});
}

void ValueGuard::run(const std::function<void(ValueVisitor&)>& produce, ValueVisitor& visitor) {
  next_ = &visitor;
  repeats_.clear();
  names_ = 0;
  stage_ = Stage::entries;
  last_id_.reset();
  produce(*this);
}

void ValueGuard::expect(Type type) const {
  if (type != type_) fail(ErrorCode::bad_argument, "a {} is given a part of a {}", name_of(type_), name_of(type));
}

// A stream's parts come in a fixed order. Its info may be left out, and is then made from its entries.
void ValueGuard::enter(Stage earliest, Stage latest, Stage next) {
  expect(Type::stream);
  if (stage_ == Stage::entries && earliest != Stage::entries) {
    next_->on_stream_info({.last_id = last_id_.value_or(StreamId())});
    stage_ = Stage::groups;
  }
  const bool leaves_group_open = stage_ == Stage::in_group && earliest != Stage::in_group;
  if (stage_ < earliest || stage_ > latest || leaves_group_open) {
    fail(ErrorCode::bad_argument, "the parts of the stream are not in the order that ValueVisitor describes");
  }
  stage_ = next;
}

void ValueGuard::check_distinct(Digest digest, Element name, const char* noun) {
  if (repeats_.add(digest, names_) || known_repeat_ == names_) {
    throw_violation(load_rule::repeated(type_, noun, name));
  }
  ++names_;
}

void ValueGuard::on_string(Element value) {
  expect(Type::string);
  if (names_++ > 0) fail(ErrorCode::bad_argument, "the string is given two values");
  next_->on_string(value);
}

void ValueGuard::on_list_item(Element item) {
  expect(Type::list);
  ++names_;
  next_->on_list_item(item);
}

void ValueGuard::on_member_expiry(UnixMs expires_at_ms) {
  if (type_ != Type::zset) expect(Type::set);
  enforce(load_rule::element_expiry(expires_at_ms));
  next_->on_member_expiry(expires_at_ms);
}

void ValueGuard::on_set_member(Element member) {
  expect(Type::set);
  if (const auto integer = canonical_integer(member))
    member = Element(*integer);  // Spares parsing it three more times.
  check_distinct(digest_of_element(member), member, "member");
  next_->on_set_member(member);
}

void ValueGuard::on_zset_member(Element member, double score) {
  expect(Type::zset);
  enforce(load_rule::score(member, score));
  check_distinct(digest_of_element(member), member, "member");
  next_->on_zset_member(member, score);
}

void ValueGuard::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  expect(Type::hash);
  if (expires_at_ms) enforce(load_rule::element_expiry(*expires_at_ms));
  check_distinct(digest_of_element(field), field, "field");
  next_->on_hash_field(field, value, expires_at_ms);
}

void ValueGuard::on_array_insert_position(std::uint64_t index) {
  expect(Type::array);
  next_->on_array_insert_position(index);
}

void ValueGuard::on_array_slot(std::uint64_t index, Element value) {
  expect(Type::array);
  enforce(load_rule::array_index(index));
  const std::string text = std::to_string(index);
  check_distinct(digest_of(text), std::string_view(text), "index");
  next_->on_array_slot(index, value);
}

void ValueGuard::on_stream_entry(StreamId id, std::span<const Element> fields) {
  enter(Stage::entries, Stage::entries, Stage::entries);
  enforce(load_rule::entry_order(id, last_id_));
  enforce(load_rule::entry_fields(id, fields.size()));
  last_id_ = id;
  ++names_;
  next_->on_stream_entry(id, fields);
}

void ValueGuard::on_stream_info(const StreamInfo& info) {
  enter(Stage::entries, Stage::entries, Stage::groups);
  enforce(load_rule::last_id(info.last_id, last_id_));
  next_->on_stream_info(info);
}

void ValueGuard::on_stream_group(const StreamGroup& group) {
  enter(Stage::groups, Stage::groups, Stage::in_group);
  const std::string_view name = group.name;
  check_distinct(digest_of(name, UINT64_MAX), name, "group");
  const std::uint64_t scope = names_;
  for (const StreamConsumer& consumer : group.consumers) {
    check_distinct(digest_of(consumer.name, scope), std::string_view(consumer.name), "consumer");
  }
  consumers_ = group.consumers.size();
  last_id_.reset();
  next_->on_stream_group(group);
}

void ValueGuard::on_stream_pending(const StreamGroup& group, const PendingEntry& entry) {
  enter(Stage::in_group, Stage::in_group, Stage::in_group);
  if (entry.id <= last_id_) {
    fail(ErrorCode::bad_stream, "in group {}, the pending ID {} is given twice or out of order",
         in_quotes(group.name), id_text(entry.id));
  }
  if (group.consumers.size() != consumers_ || entry.consumer >= consumers_) {
    fail(ErrorCode::bad_argument, "the pending entry {} names a consumer that its group lacks", id_text(entry.id));
  }
  last_id_ = entry.id;
  next_->on_stream_pending(group, entry);
}

void ValueGuard::on_stream_group_end(const StreamGroup& group) {
  enter(Stage::in_group, Stage::in_group, Stage::groups);
  if (group.consumers.size() != consumers_)
    fail(ErrorCode::bad_argument, "a group's consumers change before its end");
  next_->on_stream_group_end(group);
}

void ValueGuard::on_stream_producer(std::string_view name) {
  enter(Stage::groups, Stage::producers, Stage::producers);
  check_distinct(digest_of(name), name, "producer");
  next_->on_stream_producer(name);
}

void ValueGuard::on_stream_request(std::string_view request_id, StreamId entry) {
  enter(Stage::producers, Stage::producers, Stage::producers);
  next_->on_stream_request(request_id, entry);
}

void ValueGuard::on_stream_idempotency(const StreamIdempotency& idempotency) {
  enter(Stage::groups, Stage::producers, Stage::done);
  enforce(load_rule::idempotency(idempotency));
  next_->on_stream_idempotency(idempotency);
}

void ValueGuard::on_module_item(const ModuleItem& item) {
  expect(Type::module);
  next_->on_module_item(item);
}

}  // namespace rdbkit
