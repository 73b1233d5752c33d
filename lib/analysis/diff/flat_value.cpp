#include "lib/analysis/diff/flat_value.hpp"

#include <fmt/core.h>

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/encoding/stream_node.hpp"

namespace rdbkit {

namespace {

constexpr std::size_t shortest_long_text = 256 * kib;
constexpr std::size_t kept_opening = 64;  // It keeps most long names in their order.

}  // namespace

void FlatValue::clear() {
  long_bytes_.clear();
  long_texts_.clear();
  has_long_text_ = false;
  parts.clear();
  items.clear();
  entries_ = 0;
}

void FlatValue::read(const Record& record, RecordReader& reader) {
  add_head(record);
  documents_.start(record);
  has_document_ = false;
  path_hash_.reset();
  if (is_path_hash(record)) path_hash_.emplace();
  if (module_.start(record)) {
    reader.read_value(module_);
    add_module_value();
  } else {
    reader.read_value(*this);
  }
  if (record.module.empty()) return;
  start(DetailKind::module);
  add(Attribute::name, record.module);
  if (!has_document_)
    add(Attribute::version, record.module_version);  // The same content may be stored in any version.
  finish();
}

// Each of its parts is a document of its own, so that one that comes or goes does not shift the others.
void FlatValue::add_module_value() {
  has_document_ = module_.is_sound();
  if (!has_document_)
    return module_.for_each_item(
        [this](const ModuleItem& item) { items.append(module_item_text(item, SIZE_MAX)); });
  module_.for_each_part(ModuleView::compared, [this](std::string_view list, const ModuleRow& part) {
    start(DetailKind::document);
    key_.append(list).append(1, '\0');
    append_sortable(key_, part.time.value_or(0));
    key_ += shortened(part.name);
    add(Attribute::path, std::string_view(path_of(list, part)));
    add(Attribute::value, part.json);
    finish();
  });
}

std::string_view FlatValue::shortened(std::string_view text) {
  if (text.size() < shortest_long_text) return text;
  has_long_text_ = true;
  std::string short_form(text.substr(0, kept_opening));
  const Digest digest = digest_of(text);
  append_sortable(short_form, digest.high);
  append_sortable(short_form, digest.low);
  const auto [known, is_new] = long_texts_.try_emplace(short_form, LongText{long_bytes_.size(), text.size()});
  if (is_new) long_bytes_.out().write(text);
  return known->first;
}

Attributes FlatValue::with_long_texts(Attributes attributes, std::string& whole) {
  if (long_texts_.empty()) return attributes;
  std::size_t size = attributes.bytes().size();
  attributes.for_each([&](Attribute /*attribute*/, std::string_view text) {
    if (const auto found = long_texts_.find(text); found != long_texts_.end()) size += found->second.size;
  });
  whole = std::string();
  whole.reserve(size);
  attributes.for_each([&](Attribute attribute, std::string_view text) {
    const auto found = long_texts_.find(text);
    if (found == long_texts_.end()) return Attributes::append(whole, attribute, text);
    long_bytes_.read_at(found->second.offset, Attributes::append_room(whole, attribute, found->second.size),
                        found->second.size);
  });
  return Attributes(whole);
}

void FlatValue::start(DetailKind part) {
  key_.assign(1, static_cast<char>(part));
  attributes_.clear();
}

// A group's or producer's name is followed by more,
// so its size goes first to keep "a" + "bc" apart from "ab" + "c".
void FlatValue::identify(Attribute attribute, Element name) {
  Element::Digits digits;
  const std::string_view text = shortened(name.text(digits));
  if (attribute != Attribute::name) append_sortable(key_, text.size());
  key_ += text;
  Attributes::append(attributes_, attribute, text);
}

void FlatValue::identify(StreamId id) {
  append_raw_id(key_, id);
  add(Attribute::id, id);
}

void FlatValue::identify(std::uint64_t index) {
  append_sortable(key_, index);
  add(Attribute::index, index);
}

void FlatValue::add(Attribute attribute, Element text) {
  Element::Digits digits;
  Attributes::append(attributes_, attribute, shortened(text.text(digits)));
}

void FlatValue::add(Attribute attribute, StreamId id) { Attributes::append(attributes_, attribute, id_text(id)); }

void FlatValue::add_head(const Record& record) {
  for (const KeyMetadata& metadata : record.metadata) {
    start(DetailKind::metadata);
    identify(Attribute::name, std::string_view(metadata.name));
    std::string text;
    for (const ModuleItem& item : metadata.items)
      text += (text.empty() ? "" : ", ") + module_item_text(item, SIZE_MAX);
    add(Attribute::value, std::string_view(text));
    add(Attribute::version, metadata.version);
    add(Attribute::flags, metadata.flags);
    finish();
  }
  const auto add_flag = [&](std::string_view name, std::uint32_t flags) {
    start(DetailKind::metadata);
    identify(Attribute::name, name);
    add(Attribute::flags, flags);
    finish();
  };
  if (record.no_evict) add_flag("no_evict", 1);
  if (record.memcached_flags) add_flag("memcached_flags", *record.memcached_flags);
  if (record.kind == RecordKind::function) {
    start(DetailKind::source);
    add(Attribute::value, record.text);
    finish();
  }
  for (const SlotRange& range : record.slots) {
    start(DetailKind::slots);
    identify(Attribute::name, std::string_view(fmt::format("{}-{}", range.first, range.last)));
    finish();
  }
}

void FlatValue::on_string(Element value) {
  start(DetailKind::string);
  add(Attribute::value, value);
  finish();
}

void FlatValue::on_list_item(Element item) {
  Element::Digits digits;
  has_long_text_ |= text_size(item) >= shortest_long_text;
  items.append(item.text(digits));
}

void FlatValue::on_set_member(Element member) {
  start(DetailKind::member);
  identify(Attribute::name, member);
  finish_member();
}

void FlatValue::finish_member() {
  if (member_expiry_) add(Attribute::expires_at_ms, *std::exchange(member_expiry_, std::nullopt));
  finish();
}

void FlatValue::on_zset_member(Element member, double score) {
  start(DetailKind::member);
  identify(Attribute::name, member);
  DoubleText digits;
  add(Attribute::score, shortest_text(score + 0.0, digits));  // The sum turns -0 into 0.
  finish_member();
}

void FlatValue::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  start(DetailKind::field);
  identify(Attribute::name, field);
  add(Attribute::value, value);
  if (expires_at_ms) add(Attribute::expires_at_ms, *expires_at_ms);
  finish();
}

void FlatValue::on_array_insert_position(std::uint64_t index) {
  start(DetailKind::insert_position);
  add(Attribute::index, index);
  finish();
}

void FlatValue::on_array_slot(std::uint64_t index, Element value) {
  start(DetailKind::slot);
  identify(index);
  add(Attribute::value, value);
  finish();
}

void FlatValue::on_stream_entry(StreamId id, std::span<const Element> fields) {
  ++entries_;
  start(DetailKind::entry);
  identify(id);
  for (const Element field : fields) add(Attribute::field, field);
  finish();
}

// Here and in the groups, a counter that cannot be right may have to count as not stored.
void FlatValue::on_stream_info(const StreamInfo& info) {
  start(DetailKind::stream);
  add(Attribute::last_id, info.last_id);
  if (info.first_id) add(Attribute::first_id, *info.first_id);
  if (info.max_deleted_id && (!ignores_wrong_counters_ || *info.max_deleted_id <= info.last_id))
    add(Attribute::max_deleted_id, *info.max_deleted_id);
  entries_added_ = info.entries_added.value_or(0);
  const bool can_be_right = entries_added_ >= entries_ && entries_added_ <= INT64_MAX;
  if (info.entries_added && (!ignores_wrong_counters_ || can_be_right))
    add(Attribute::entries_added, entries_added_);
  finish();
}

void FlatValue::on_stream_group(const StreamGroup& group) {
  const std::string_view name = group.name;
  start(DetailKind::group);
  identify(Attribute::name, name);
  add(Attribute::last_delivered_id, group.last_delivered_id);
  if (group.entries_read == StreamGroup::unknown) {
    add(Attribute::entries_read, Element());
  } else if (group.entries_read &&
             (!ignores_wrong_counters_ || static_cast<std::uint64_t>(*group.entries_read) <= entries_added_)) {
    add(Attribute::entries_read, *group.entries_read);
  }
  finish();
  for (const StreamConsumer& consumer : group.consumers) {
    start(DetailKind::consumer);
    identify(Attribute::group, name);
    identify(Attribute::name, std::string_view(consumer.name));
    add(Attribute::seen_at_ms, consumer.seen_at_ms);
    if (consumer.active_at_ms == StreamConsumer::never) {
      add(Attribute::active_at_ms, Element());
    } else if (consumer.active_at_ms) {
      add(Attribute::active_at_ms, *consumer.active_at_ms);
    }
    finish();
  }
}

void FlatValue::on_stream_pending(const StreamGroup& group, const PendingEntry& entry) {
  start(DetailKind::pending);
  identify(Attribute::group, std::string_view(group.name));
  identify(entry.id);
  if (entry.consumer) add(Attribute::consumer, std::string_view(group.consumers[*entry.consumer].name));
  add(Attribute::delivered_at_ms, entry.delivered_at_ms);
  add(Attribute::deliveries, entry.deliveries);
  if (entry.release_order) add(Attribute::release_order, *entry.release_order);
  finish();
}

void FlatValue::on_stream_producer(std::string_view name) {
  producer_ = name;
  start(DetailKind::producer);
  identify(Attribute::name, name);
  finish();
}

void FlatValue::on_stream_request(std::string_view request_id, StreamId entry) {
  start(DetailKind::request);
  identify(Attribute::producer, std::string_view(producer_));
  identify(Attribute::name, request_id);
  add(Attribute::id, entry);
  finish();
}

void FlatValue::on_stream_idempotency(const StreamIdempotency& idempotency) {
  if (idempotency == StreamIdempotency()) return;
  start(DetailKind::idempotency);
  add(Attribute::window_s, idempotency.window_s);
  add(Attribute::max_requests, idempotency.max_requests);
  add(Attribute::requests_added, idempotency.requests_added);
  add(Attribute::duplicates_refused, idempotency.duplicates_refused);
  finish();
}

void FlatValue::add_path_hash_item(const ModuleItem& item) {
  if (path_hash_->take(item) != PathHashItems::Role::value) return;
  start(DetailKind::field);
  identify(Attribute::path, path_hash_->path());
  identify(Attribute::name, path_hash_->field());
  add(Attribute::value, item.text);
  finish();
}

void FlatValue::on_module_item(const ModuleItem& item) {
  if (path_hash_) return add_path_hash_item(item);
  const std::optional<std::string> document = documents_.document_in(item);
  if (!document) return items.append(module_item_text(item, SIZE_MAX));
  has_document_ = true;
  start(DetailKind::document);
  add(Attribute::value, std::string_view(*document));
  finish();
}

}  // namespace rdbkit
