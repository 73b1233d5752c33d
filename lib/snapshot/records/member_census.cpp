#include "lib/snapshot/records/member_census.hpp"

#include <fmt/core.h>

namespace rdbkit {

void MemberCensus::start(const Record& key) {
  type_ = key.type;
  is_intset_ = key.encoding == Encoding::intset;
  path_hash_.reset();
  if (is_path_hash(key)) path_hash_.emplace();
  repeats_.clear();
  collected_ = nullptr;
  elements_ = 0;
  broken_.reset();
}

RuleResult MemberCensus::finish() {
  const std::optional<Repeat> late = repeats_.finish(1);
  if (broken_ || !late) return broken_;
  return Violation{load_rule::code_for_repeat(type_),
                   fmt::format("element {} of the {} repeats element {}", late->place + 1, name_of(type_),
                               late->first_place + 1)};
}

inline void MemberCensus::add(Digest digest, Element name, std::string_view noun) {
  latest_digest_ = digest;
  if (collected_ != nullptr) return collected_->push_back(digest);
  if (repeats_.add(digest, elements_++) && !broken_) [[unlikely]] {
    broken_ = load_rule::repeated(type_, noun, name);
  }
}

void MemberCensus::on_list_item(Element item) {
  ++elements_;
  next().on_list_item(item);
}

void MemberCensus::on_set_member(Element member) {
  if (is_intset_) {
    ++elements_;  // Its reader has seen that it ascends.
  } else {
    add(digest_of_element(member), member, "member");
  }
  next().on_set_member(member);
}

void MemberCensus::on_zset_member(Element member, double score) {
  add(digest_of_element(member), member, "member");
  next().on_zset_member(member, score);
}

void MemberCensus::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  add(digest_of_element(field), field, "field");
  next().on_hash_field(field, value, expires_at_ms);
}

void MemberCensus::on_array_slot(std::uint64_t index, Element value) {
  const Element name(static_cast<std::int64_t>(index));
  add(digest_of_element(name), name, "index");
  next().on_array_slot(index, value);
}

// Each kind of name has a salt of its own, and so have the consumers of each group.
void MemberCensus::on_stream_group(const StreamGroup& group) {
  add(digest_of(group.name, UINT64_MAX), std::string_view(group.name), "group");
  const std::uint64_t scope = elements_;
  for (const StreamConsumer& consumer : group.consumers)
    add(digest_of(consumer.name, scope), std::string_view(consumer.name), "consumer");
  next().on_stream_group(group);
}

void MemberCensus::on_stream_producer(std::string_view name) {
  add(digest_of(name), name, "producer");
  next().on_stream_producer(name);
}

void MemberCensus::on_module_item(const ModuleItem& item) {
  if (path_hash_) {
    const PathHashItems::Role role = path_hash_->take(item);
    if (role == PathHashItems::Role::path) add(digest_of(item.text), item.text, "path");
    if (role == PathHashItems::Role::field)
      add(digest_of(item.text, path_hash_->path_number()), item.text, "field");
    if (role == PathHashItems::Role::field_count && !broken_)
      broken_ = load_rule::path_size(path_hash_->path(), item.bits);
  }
  next().on_module_item(item);
}

}  // namespace rdbkit
