// Each string of a value, with its place.
#pragma once

#include <rdbkit/record.hpp>

#include "lib/snapshot/records/complete_visitor.hpp"

namespace rdbkit {

struct StringPlace {
  enum class Role {
    string,
    item,
    member,
    field,
    field_value,
    slot,
    entry_field,
    entry_value,
    group,
    consumer,
    producer,
    request,
    module_item,
    module_part,  // `field` is its path.
    metadata
  };

  Role role = Role::string;
  std::uint64_t index = 0;  // Of an item or a slot.
  StreamId entry;
  Element field;  // That a value belongs to.
};

// `Derived` has on_text(Element, const StringPlace&).
template <typename Derived>
class StringWalker : public CompleteVisitor {
 public:
  using Role = StringPlace::Role;

  // Before its value. That goes through its metadata.
  void start_key(const Record& key) {
    items_ = 0;
    for (const KeyMetadata& metadata : key.metadata) {
      for (const ModuleItem& item : metadata.items) give(item.text, {Role::metadata});
    }
  }

  void on_string(Element value) final { give(value, {Role::string}); }
  void on_list_item(Element item) final { give(item, {Role::item, items_++}); }
  void on_set_member(Element member) final { give(member, {Role::member}); }
  void on_zset_member(Element member, double /*score*/) final { give(member, {Role::member}); }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> /*expires_at_ms*/) final {
    give(field, {Role::field});
    give(value, {.role = Role::field_value, .field = field});
  }
  void on_array_slot(std::uint64_t index, Element value) final { give(value, {Role::slot, index}); }
  void on_stream_entry(StreamId id, std::span<const Element> fields) final {
    for (std::size_t name = 0; name + 1 < fields.size(); name += 2) {
      give(fields[name], {.role = Role::entry_field, .entry = id});
      give(fields[name + 1], {.role = Role::entry_value, .entry = id, .field = fields[name]});
    }
  }
  void on_stream_group(const StreamGroup& group) final {
    give(group.name, {Role::group});
    for (const StreamConsumer& consumer : group.consumers) give(consumer.name, {Role::consumer});
  }
  void on_stream_producer(std::string_view name) final { give(name, {Role::producer}); }
  void on_stream_request(std::string_view request_id, StreamId entry) final {
    give(request_id, {.role = Role::request, .entry = entry});
  }
  void on_module_item(const ModuleItem& item) final {
    if (item.kind == ModuleItem::Kind::string) give(item.text, {Role::module_item, items_});
    ++items_;
  }

  void on_array_insert_position(std::uint64_t /*index*/) final {}
  void on_stream_info(const StreamInfo& /*info*/) final {}
  void on_stream_pending(const StreamGroup& /*group*/, const PendingEntry& /*entry*/) final {}
  void on_stream_group_end(const StreamGroup& /*group*/) final {}
  void on_stream_idempotency(const StreamIdempotency& /*idempotency*/) final {}
  void on_member_expiry(UnixMs /*expires_at_ms*/) final {}

 private:
  void give(Element text, const StringPlace& place) { static_cast<Derived&>(*this).on_text(text, place); }

  std::uint64_t items_ = 0;
};

}  // namespace rdbkit
