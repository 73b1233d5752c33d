// The JsonValueReader's part for streams. Groups, consumers and pending entries may come in any order, and are put
// in the order that servers keep.
#include <map>
#include <utility>

#include "formats/json/records/value_reader.hpp"
#include "lib/base/display.hpp"
#include "lib/encoding/stream_node.hpp"

namespace rdbkit {
namespace {

std::vector<StreamConsumer> read_consumers(TokenReader& list, bool has_counters) {
  std::vector<StreamConsumer> consumers;
  list.each_item("consumers", [&] {
    auto [name, seen, active] = list.members("a consumer", {"name", "seen_at_ms", "active_at_ms"});
    StreamConsumer& consumer = consumers.emplace_back();
    consumer.name = required(name, "a consumer", "name").text("a consumer's name");
    if (seen) consumer.seen_at_ms = seen->integer("seen_at_ms");
    if (active || has_counters)
      consumer.active_at_ms = active ? active->integer("active_at_ms") : StreamConsumer::never;
  });
  return consumers;
}

auto members_of_group(TokenReader& tokens) {
  return tokens.members("a group", {"name", "last_delivered_id", "entries_read", "pending", "consumers"});
}

void read_idempotency(TokenReader& tokens, ValueVisitor& visitor) {
  auto [producers, window, cap, added, refused] = tokens.members(
      "idempotency", {"producers", "window_s", "max_requests", "requests_added", "duplicates_refused"});
  if (producers) {
    TokenReader& list = *producers;
    list.each_item("producers", [&] {
      auto [name, requests] = list.members("a producer", {"name", "requests"});
      visitor.on_stream_producer(required(name, "a producer", "name").text("a producer's name"));
      if (!requests) return;
      TokenReader& items = *requests;
      items.each_item("requests", [&] {
        auto [request, id] = items.members("a request", {"request", "id"});
        visitor.on_stream_request(required(request, "a request", "request").text("request"),
                                  required(id, "a request", "id").id("a request's id"));
      });
    });
  }
  StreamIdempotency idempotency;
  if (window) idempotency.window_s = window->count("window_s");
  if (cap) idempotency.max_requests = cap->count("max_requests");
  if (added) idempotency.requests_added = added->count("requests_added");
  if (refused) idempotency.duplicates_refused = refused->count("duplicates_refused");
  visitor.on_stream_idempotency(idempotency);
}

}  // namespace

void JsonValueReader::read_stream(TokenReader& value, ValueVisitor& visitor) {
  auto [entries, last_id, first_id, max_deleted_id, entries_added, groups, idempotency] =
      value.members("the value of a stream",
                    {"entries", "last_id", "first_id", "max_deleted_id", "entries_added", "groups", "idempotency"});
  // Entries in some other shape would be ignored as unknown members, and leave an empty stream.
  if (!last_id && !groups && !idempotency) required(entries, "a stream", "entries");
  StreamInfo info;
  if (entries) {
    TokenReader& list = *entries;
    list.each_item("entries", [&] { info.last_id = read_entry(list, visitor); });
  }
  if (last_id) info.last_id = last_id->id("last_id");
  if (first_id) info.first_id = first_id->id("first_id");
  if (max_deleted_id) info.max_deleted_id = max_deleted_id->id("max_deleted_id");
  if (entries_added) info.entries_added = entries_added->count("entries_added");
  visitor.on_stream_info(info);

  if (groups) {
    TokenReader& list = *groups;
    std::multimap<std::string, std::uint64_t> positions;
    list.each_item("groups", [&] {
      const std::uint64_t position = list.position();
      auto members = members_of_group(list);
      positions.emplace(required(members[0], "a group", "name").text("a group's name"), position);
    });
    for (const auto& [name, position] : positions) {
      TokenReader group = list.at(position);
      read_group(group, info.entries_added.has_value(), visitor);
    }
  }
  if (idempotency) read_idempotency(*idempotency, visitor);
}

// Entries come in millions, so unlike the other objects each is read in one pass.
StreamId JsonValueReader::read_entry(TokenReader& entry, ValueVisitor& visitor) {
  std::optional<StreamId> id;
  texts_.clear();
  text_ends_.clear();
  const auto read_pair = [&] {
    const std::size_t before = text_ends_.size();
    entry.each_item("a field of an entry", [&] {
      texts_ += entry.text("a field's name or value");
      text_ends_.push_back(texts_.size());
    });
    if (text_ends_.size() != before + 2) fail(ErrorCode::bad_json, "each field of an entry must be [name, value]");
  };
  entry.each_member("a stream entry", [&](std::string_view name) {
    if (name == "fields") return entry.each_item("the fields of an entry", read_pair);
    if (name != "id") fail_as_unknown_member("an entry", name);
    if (id) fail(ErrorCode::bad_json, "a stream entry has \"id\" twice");
    id = entry.id("an entry's id");
  });
  if (!id) fail(ErrorCode::bad_json, "a stream entry needs \"id\"");
  fields_.clear();
  std::size_t start = 0;
  for (const std::size_t end : text_ends_) {
    fields_.emplace_back(std::string_view(texts_).substr(start, end - start));
    start = end;
  }
  visitor.on_stream_entry(*id, fields_);
  return *id;
}

// A stream with no counters comes from RDB 9 or from a person. There a missing entries_read or active_at_ms is left
// to the loader's defaults; elsewhere it means "unknown" and "never".
void JsonValueReader::read_group(TokenReader& tokens, bool has_counters, ValueVisitor& visitor) {
  auto [name, last_delivered, entries_read, pending, consumers] = members_of_group(tokens);
  StreamGroup group;
  group.name = required(name, "a group", "name").text("a group's name");
  if (last_delivered) group.last_delivered_id = last_delivered->id("last_delivered_id");
  if (entries_read || has_counters) {
    group.entries_read = entries_read ? entries_read->integer("entries_read") : StreamGroup::unknown;
  }
  if (consumers) group.consumers = read_consumers(*consumers, has_counters);
  std::ranges::sort(group.consumers, {}, &StreamConsumer::name);

  in_order_.clear();
  if (pending) read_pending(*pending, group);
  visitor.on_stream_group(group);
  while (const Sorter::Item* item = in_order_.next()) {
    PendingEntry entry;
    std::memcpy(&entry, item->payload.data(), sizeof entry);
    visitor.on_stream_pending(group, entry);
  }
  visitor.on_stream_group_end(group);
}

void JsonValueReader::read_pending(TokenReader& list, StreamGroup& group) {
  static_assert(std::is_trivially_copyable_v<PendingEntry>);
  list.each_item("pending", [&] {
    auto [id, owner, delivered_at, deliveries, release_order] =
        list.members("a pending entry", {"id", "consumer", "delivered_at_ms", "deliveries", "release_order"});
    PendingEntry entry{.id = required(id, "a pending entry", "id").id("a pending entry's id"),
                       .delivered_at_ms = delivered_at ? delivered_at->integer("delivered_at_ms") : 0,
                       .deliveries = deliveries ? deliveries->count("deliveries") : 1};
    if (owner) {
      const std::string_view name = owner->text("a pending entry's consumer");
      const auto found = std::ranges::lower_bound(group.consumers, name, {}, &StreamConsumer::name);
      if (found == group.consumers.end() || found->name != name) {
        fail(ErrorCode::bad_json, "the pending entry {} belongs to {}, who is not among the consumers of group {}",
             id_text(entry.id), in_quotes(name), in_quotes(group.name));
      }
      entry.consumer = static_cast<std::size_t>(found - group.consumers.begin());
    } else if (release_order) {
      entry.release_order = release_order->count("release_order");
    }
    texts_.clear();
    append_raw_id(texts_, entry.id);
    in_order_.add(texts_, {reinterpret_cast<const char*>(&entry), sizeof entry});
  });
}

}  // namespace rdbkit
