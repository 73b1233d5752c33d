#include "lib/keyspace/objects/stream_object.hpp"

#include <algorithm>

#include "lib/io/stream.hpp"
#include "lib/keyspace/objects/rules.hpp"
#include "lib/snapshot/contents/load_rules.hpp"
#include "lib/snapshot/encode/stream_encoder.hpp"

namespace rdbkit {
namespace {

// Takes the nodes as they are stored, with the deleted entries in them, as a server does.
class StreamNodeTaker final : public Observer, public BlobRewriter {
 public:
  StreamNodeTaker(StoredValue& stored, StreamEntries& entries) : stored_(stored), entries_(entries) {
    stored_.set_observer(this);
  }
  StreamNodeTaker(const StreamNodeTaker&) = delete;
  StreamNodeTaker& operator=(const StreamNodeTaker&) = delete;
  ~StreamNodeTaker() override { stored_.set_observer(nullptr); }

  void on_stream_node(StreamId base, std::uint64_t /*live_entries*/) override { base_ = base; }
  // It comes once the node has been checked.
  std::optional<std::string> rewrite(Encoding /*encoding*/, std::string_view blob) override {
    entries_.append_stored_node(base_, blob);
    return std::nullopt;
  }

 private:
  StoredValue& stored_;
  StreamEntries& entries_;
  StreamId base_;
};

// Checks the entries, and takes all the rest. Bookkeeping that an older format lacks gets the values that a server
// gives it.
class StreamFiller final : public ValueVisitor {
 public:
  explicit StreamFiller(StreamObject& stream) : stream_(stream) {}

  void on_stream_entry(StreamId id, std::span<const Element> fields) override {
    enforce(load_rule::entry_order(id, latest_));
    enforce(load_rule::entry_fields(id, fields.size()));
    latest_ = id;
  }

  void on_stream_info(const StreamInfo& info) override {
    enforce(load_rule::last_id(info.last_id, latest_));
    stream_.last_id = info.last_id;
    stream_.max_deleted_id = info.max_deleted_id.value_or(StreamId());
    stream_.entries_added = info.entries_added.value_or(stream_.size());
  }

  void on_stream_group(const StreamGroup& stored) override {
    group_ = &add_once(stream_.groups, stored.name, "group");
    group_->last_delivered_id = stored.last_delivered_id;
    group_->entries_read = stored.entries_read.value_or(
        estimated_entries_read(stored, stream_.size(), stream_.entries.first_id(), stream_.last_id));
    for (const StreamConsumer& consumer : stored.consumers) {
      add_once(group_->consumers, consumer.name, "consumer") = {
          consumer.seen_at_ms, consumer.active_at_ms.value_or(consumer.seen_at_ms)};
    }
  }

  void on_stream_pending(const StreamGroup& stored, const PendingEntry& entry) override {
    ConsumerGroup::Delivery& delivery = entry.consumer
                                            ? group_->assign(entry.id, stored.consumers[*entry.consumer].name)
                                            : group_->release(entry.id);
    delivery.at_ms = entry.delivered_at_ms;
    delivery.count = entry.deliveries;
    // These are 0 to n - 1, and the group has counted n releases by the end.
    delivery.release_order = entry.release_order.value_or(delivery.release_order);
  }

  void on_stream_producer(std::string_view name) override {
    producer_ = &add_once(stream_.producers, name, "producer");
  }
  void on_stream_request(std::string_view request, StreamId entry) override {
    if (!producer_->find(request)) producer_->add(request, entry, UINT64_MAX);
  }
  void on_stream_idempotency(const StreamIdempotency& idempotency) override { stream_.idempotency = idempotency; }

 private:
  template <typename Map>
  static typename Map::mapped_type& add_once(Map& map, std::string_view name, std::string_view noun) {
    const auto [place, is_new] = map.try_emplace(std::string(name));
    if (!is_new) throw_violation(load_rule::repeated(Type::stream, noun, name));
    return place->second;
  }

  StreamObject& stream_;
  std::optional<StreamId> latest_;
  ConsumerGroup* group_ = nullptr;
  StreamProducer* producer_ = nullptr;
};

void walk_group(const std::string& name, const ConsumerGroup& live, ValueVisitor& visitor) {
  StreamGroup group{name, live.last_delivered_id, live.entries_read};
  std::map<std::string_view, std::size_t> indexes;
  for (const auto& [consumer, member] : live.consumers) {
    indexes.emplace(consumer, group.consumers.size());
    group.consumers.push_back({consumer, member.seen_at_ms, member.active_at_ms});
  }

  visitor.on_stream_group(group);
  for (const auto& [id, delivery] : live.pending()) {
    PendingEntry entry{id, delivery.at_ms, delivery.count};
    if (delivery.consumer) {
      entry.consumer = indexes.at(*delivery.consumer);
    } else {
      entry.release_order = delivery.release_order;
    }
    visitor.on_stream_pending(group, entry);
  }
  visitor.on_stream_group_end(group);
}

}  // namespace

ConsumerGroup::Delivery& ConsumerGroup::without_consumer(StreamId id) {
  Delivery& delivery = pending_[id];
  if (delivery.consumer) consumers.at(*delivery.consumer).pending.erase(id);
  delivery.consumer.reset();
  return delivery;
}

ConsumerGroup::Delivery& ConsumerGroup::assign(StreamId id, std::string_view consumer) {
  Delivery& delivery = without_consumer(id);
  delivery.consumer = consumer;
  consumers.find(consumer)->second.pending.insert(id);
  return delivery;
}

ConsumerGroup::Delivery& ConsumerGroup::release(StreamId id) {
  Delivery& delivery = without_consumer(id);
  delivery.at_ms = 0;
  delivery.release_order = releases_++;
  return delivery;
}

bool ConsumerGroup::acknowledge(StreamId id) {
  if (!pending_.contains(id)) return false;
  without_consumer(id);
  pending_.erase(id);
  return true;
}

void ConsumerGroup::erase_consumer(std::string_view name) {
  const auto consumer = consumers.find(name);
  if (consumer == consumers.end()) return;
  for (const StreamId id : consumer->second.pending) pending_.erase(id);
  consumers.erase(consumer);
}

std::optional<StreamId> StreamProducer::find(std::string_view request) const {
  const auto found = entries_.find(request);
  return found == entries_.end() ? std::nullopt : std::optional(found->second);
}

void StreamProducer::add(std::string_view request, StreamId entry, std::uint64_t maximum) {
  entries_.emplace(request, entry);
  oldest_first_.emplace_back(request);
  text_bytes_ += request.size();
  while (oldest_first_.size() > maximum) forget_oldest();
}

void StreamProducer::forget_up_to(std::string_view request) {
  while (oldest_first_.front() != request) forget_oldest();
  forget_oldest();
}

void StreamProducer::forget_oldest() {
  text_bytes_ -= oldest_first_.front().size();
  entries_.erase(oldest_first_.front());
  oldest_first_.pop_front();
}

StreamObject::StreamObject(const EncodingRules& rules) {
  if (!rules->release.has(Layout::stream_4)) return;
  idempotency.window_s = static_cast<std::uint64_t>(rules->settings.idempotency_window_s);
  idempotency.max_requests = static_cast<std::uint64_t>(rules->settings.idempotency_requests);
}

StreamObject StreamObject::load(RecordReader& reader, const EncodingRules& rules) {
  StreamObject stream(rules);
  StreamFiller filler(stream);
  StreamNodeTaker nodes(*reader.stored_value(), stream.entries);
  NullSink nowhere;
  reader.stored_value()->copy_value(nowhere, &nodes, filler);
  return stream;
}

void StreamObject::walk(ValueVisitor& visitor) const {
  entries.for_each({}, greatest_stream_id, false, [&](StreamId id, std::span<const Element> fields) {
    visitor.on_stream_entry(id, fields);
    return true;
  });
  visitor.on_stream_info({last_id, entries.first_id(), max_deleted_id, entries_added});
  for (const auto& [name, group] : groups) walk_group(name, group, visitor);
  for (const auto& [name, producer] : producers) {
    visitor.on_stream_producer(name);
    for (const std::string& request : producer.requests())
      visitor.on_stream_request(request, producer.find(request).value_or(StreamId()));
  }
  visitor.on_stream_idempotency(idempotency);
}

bool StreamObject::erase(StreamId id) {
  if (!entries.erase(id)) return false;
  max_deleted_id = std::max(max_deleted_id, id);
  return true;
}

bool StreamObject::is_wanted_by_a_group(StreamId id) const {
  return std::any_of(groups.begin(), groups.end(), [&](const auto& named) {
    return named.second.last_delivered_id < id || named.second.pending().contains(id);
  });
}

void StreamObject::acknowledge_in_all_groups(StreamId id) {
  for (auto& [name, group] : groups) group.acknowledge(id);
}

}  // namespace rdbkit
