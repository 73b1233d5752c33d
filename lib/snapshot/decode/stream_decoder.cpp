// Streams. [2] marks what came with Layout::stream_2, and so on.
//
//   nodes, nodes x { base ID as a 16-byte string, listpack }
//   live entries, last ID, [2] { first ID, greatest deleted ID, entries ever added }
//   groups, groups x {
//     name, last delivered ID, [2] entries read
//     n, n x { raw ID, delivered at:i64, deliveries }                           the pending list
//     consumers, consumers x { name, seen at:i64, [3] active at:i64, n, n x raw ID }
//     [5] n, n x raw ID                                                        released by XNACK
//   }
//   [4] window, cap, producers, producers x { name, n, n x { request, ID } }, requests added, duplicates refused
#include "lib/snapshot/decode/layout_decoder.hpp"

namespace rdbkit {

void LayoutDecoder::read_stream(Layout layout) {
  repeat_within_extent("stream node count", [&] { return read_stream_node(); });
  if (extent == Extent::opening || extent == Extent::items) return;

  element_offset_ = fields_.input.offset();
  const std::uint64_t length = fields_.length("stream length");
  StreamInfo info{.last_id = fields_.id("last ID")};
  if (layout >= Layout::stream_2) {
    info.first_id = fields_.id("first ID");
    info.max_deleted_id = fields_.id("greatest deleted ID");
    info.entries_added = fields_.length("entries added");
  }
  if (auto* to = visitor()) {
    if (fields_.observer != nullptr) fields_.observer->on_stated_stream_length(length);
    to->on_stream_info(info);
  }

  repeat("group count", [&] { read_stream_group(layout); });
  if (layout >= Layout::stream_4) read_stream_idempotency();
}

// True if the node is seen to have a live entry.
bool LayoutDecoder::read_stream_node() {
  const std::string_view raw = FieldReader::as_text(fields_.element(second_, "stream node ID"), second_);
  if (raw.size() != raw_id_size && visitor() != nullptr) {
    fault(ErrorCode::bad_stream, fmt::format("a stream node's ID has {} bytes, not 16", raw.size()));
  }
  const StreamId base = fields_.skimming() ? StreamId{} : load_raw_id(raw.data());
  read_listpack("stream node", [&](ListpackView& view) {
    Observer* observer = fields_.observer;
    node_.start(base, view);
    if (observer != nullptr) observer->on_stream_node(base, node_.live_entries());
    for (StreamNodeWalker::NodeEntry entry; node_.next(entry);) {
      if (!entry.deleted) {
        visitor_->on_stream_entry(entry.id, entry.fields);
      } else if (observer != nullptr) {
        observer->on_deleted_stream_entry(entry.id, entry.fields);
      }
    }
  });
  return !fields_.skimming() && node_.live_entries() > 0;
}

void LayoutDecoder::read_stream_group(Layout layout) {
  const std::uint64_t group_offset = element_offset_;
  StreamGroup group;
  group.name = fields_.element(first_, "group name").to_string();
  group.last_delivered_id = fields_.id("last delivered ID");
  if (layout >= Layout::stream_2) group.entries_read = static_cast<std::int64_t>(fields_.length("entries read"));

  pending_.clear();
  repeat("pending count", [&] {
    const PendingEntry entry{fields_.raw_id("pending ID"), fields_.time("delivery time"),
                             fields_.length("deliveries")};
    if (!fields_.skimming()) pending_.add_entry(entry, element_offset_);
  });
  repeat("consumer count", [&] {
    StreamConsumer consumer{fields_.element(first_, "consumer name").to_string(), fields_.time("seen time")};
    if (layout >= Layout::stream_3) consumer.active_at_ms = fields_.time("active time");
    repeat("owned count", [&] {
      const StreamId id = fields_.raw_id("owned ID");
      if (!fields_.skimming()) pending_.add_owner(id, group.consumers.size(), element_offset_);
    });
    if (!fields_.skimming()) group.consumers.push_back(std::move(consumer));
  });
  if (layout >= Layout::stream_5) {
    std::uint64_t order = 0;
    repeat("released count", [&] {
      const StreamId id = fields_.raw_id("released ID");
      if (!fields_.skimming()) pending_.add_release(id, order++, element_offset_);
    });
  }
  if (fields_.skimming()) return;

  element_offset_ = group_offset;
  visitor_->on_stream_group(group);
  if (const std::optional<DamageError> mismatch = pending_.visit(group, *visitor_))
    return fields_.note_fault(*mismatch);
  visitor_->on_stream_group_end(group);
}

void LayoutDecoder::read_stream_idempotency() {
  const std::uint64_t start = fields_.input.offset();
  StreamIdempotency idempotency{fields_.length("idempotency window"), fields_.length("idempotency cap")};
  repeat("producer count", [&] {
    const std::string_view name = fields_.lasting_text(first_, "producer name");
    if (auto* to = visitor()) to->on_stream_producer(name);
    repeat("request count", [&] {
      const std::string_view request = fields_.lasting_text(first_, "request ID");
      const StreamId entry = fields_.id("request's entry ID");
      if (auto* to = visitor()) to->on_stream_request(request, entry);
    });
  });
  idempotency.requests_added = fields_.length("requests added");
  idempotency.duplicates_refused = fields_.length("duplicates refused");
  element_offset_ = start;
  if (auto* to = visitor()) to->on_stream_idempotency(idempotency);
}

}  // namespace rdbkit
