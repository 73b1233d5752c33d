#include "lib/snapshot/encode/stream_encoder.hpp"

#include "lib/encoding/stream_node.hpp"

namespace rdbkit {

StreamEncoder::StreamEncoder(const Release& release, const Settings& settings, StringWriter& strings)
    : release_(release), settings_(settings), strings_(strings), node_(release.backlen) {}

void StreamEncoder::clear() {
  node_.finish();
  for (CountedList* list : {&nodes_, &groups_, &pending_, &producers_, &requests_}) list->clear();
  traits_ = {};
  idempotency_ = {};
  length_ = entries_added_ = 0;
  first_id_ = last_id_ = max_deleted_id_ = {};
}

void StreamEncoder::on_stream_entry(StreamId id, std::span<const Element> fields) {
  std::uint64_t size = node_.byte_size();
  for (const Element field : fields) size += text_size(field);
  if (settings_.fills_stream_node(size, node_.entries())) close_node();
  node_.append(id, fields);
  if (length_++ == 0) first_id_ = id;
  last_id_ = id;
  entries_added_ = length_;
}

void StreamEncoder::close_node() {
  if (node_.entries() == 0) return;
  Output& out = nodes_.add();
  write_length(out, raw_id_size);
  write_raw_id(out, node_.base());
  strings_.write(out, node_.finish());
}

void StreamEncoder::on_stream_info(const StreamInfo& info) {
  last_id_ = info.last_id;
  if (length_ == 0) first_id_ = info.first_id.value_or(StreamId());
  max_deleted_id_ = info.max_deleted_id.value_or(StreamId());
  entries_added_ = info.entries_added.value_or(length_);
  if (!release_.has(Feature::checks_stream_counters)) return;
  entries_added_ = std::clamp<std::uint64_t>(entries_added_, length_, INT64_MAX);
  max_deleted_id_ = std::min(max_deleted_id_, last_id_);
}

std::int64_t StreamEncoder::entries_read_of(const StreamGroup& group) const {
  if (const std::optional<std::int64_t> stated = group.entries_read) {
    const bool refused =
        release_.has(Feature::checks_stream_counters) && static_cast<std::uint64_t>(*stated) > entries_added_;
    return refused ? StreamGroup::unknown : *stated;
  }
  return estimated_entries_read(group, length_, first_id_, last_id_);
}

std::int64_t estimated_entries_read(const StreamGroup& group, std::uint64_t length, StreamId first_id,
                                    StreamId last_id) {
  if (length == 0 || group.last_delivered_id < first_id) return 0;
  if (group.last_delivered_id == last_id) return static_cast<std::int64_t>(length);
  return group.last_delivered_id == first_id ? 1 : StreamGroup::unknown;
}

void StreamEncoder::on_stream_group(const StreamGroup& group) {
  traits_.note_group(group);
  Output& out = groups_.add();
  strings_.write(out, std::string_view(group.name));
  write_id(out, group.last_delivered_id);
  if (release_.has(Layout::stream_2)) write_length(out, static_cast<std::uint64_t>(entries_read_of(group)));
  claims_.clear();
  claim_counts_.assign(group.consumers.size() + 1, 0);
}

void StreamEncoder::on_stream_pending(const StreamGroup& group, const PendingEntry& entry) {
  traits_.note_pending(entry);
  if (!entry.consumer && !release_.has(Layout::stream_5)) return;
  Output& out = pending_.add();
  write_raw_id(out, entry.id);
  out.write_number(entry.delivered_at_ms);
  write_length(out, entry.deliveries);

  const std::size_t claimant = entry.consumer.value_or(group.consumers.size());
  ++claim_counts_[claimant];
  std::string order;
  append_sortable(order, claimant);
  if (!entry.consumer) append_sortable(order, entry.release_order.value_or(UINT64_MAX));
  append_raw_id(order, entry.id);
  claims_.add(order, "");
}

void StreamEncoder::on_stream_group_end(const StreamGroup& group) {
  Output& out = groups_.bytes.out();
  pending_.move_to(out);
  write_length(out, group.consumers.size());
  for (std::size_t index = 0; index < group.consumers.size(); ++index) {
    const StreamConsumer& consumer = group.consumers[index];
    strings_.write(out, std::string_view(consumer.name));
    out.write_number(consumer.seen_at_ms);
    if (release_.has(Layout::stream_3)) out.write_number(consumer.active_at_ms.value_or(consumer.seen_at_ms));
    write_claims(out, claim_counts_[index]);
  }
  if (release_.has(Layout::stream_5)) write_claims(out, claim_counts_.back());
}

void StreamEncoder::write_claims(Output& out, std::uint64_t count) {
  write_length(out, count);
  for (; count > 0; --count) {
    const std::string_view order = claims_.next()->key;
    out.write(order.substr(order.size() - raw_id_size));
  }
}

void StreamEncoder::on_stream_producer(std::string_view name) {
  traits_.note_producer();
  if (producers_.count > 0) requests_.move_to(producers_.bytes.out());
  strings_.write(producers_.add(), name);
}

void StreamEncoder::on_stream_request(std::string_view request_id, StreamId entry) {
  Output& out = requests_.add();
  strings_.write(out, request_id);
  write_id(out, entry);
}

void StreamEncoder::on_stream_idempotency(const StreamIdempotency& idempotency) {
  traits_.note_idempotency(idempotency);
  idempotency_ = idempotency;
}

void StreamEncoder::write(Output& out) {
  close_node();
  nodes_.move_to(out);
  write_length(out, length_);
  write_id(out, last_id_);
  if (release_.has(Layout::stream_2)) {
    write_id(out, first_id_);
    write_id(out, max_deleted_id_);
    write_length(out, entries_added_);
  }
  groups_.move_to(out);
  if (!release_.has(Layout::stream_4)) return;
  write_length(out, idempotency_.window_s);
  write_length(out, idempotency_.max_requests);
  if (producers_.count > 0) requests_.move_to(producers_.bytes.out());
  producers_.move_to(out);
  write_length(out, idempotency_.requests_added);
  write_length(out, idempotency_.duplicates_refused);
}

}  // namespace rdbkit
