#include "snapshot/records/value_digest.hpp"

#include <bit>

#include "base/bytes.hpp"
#include "snapshot/records/complete_visitor.hpp"

namespace rdbkit {
namespace {

// A value's digest is the sum of those of its parts, so their order does not matter; where it should, a part
// includes its position. Within a part, each piece is chained onto the digest of those before it.
class Part {
 public:
  explicit Part(std::uint64_t kind) : digest_{kind, kind} {}

  Part& add(Element element) {
    digest_ = chain_digest(digest_, element);
    return *this;
  }
  template <std::integral Integer>
  Part& add(Integer number) {
    return add(Element(static_cast<std::int64_t>(number)));
  }
  Part& add(StreamId id) { return add(id.ms).add(id.sequence); }
  Part& add(const ModuleItem& item) {
    return add(static_cast<int>(item.kind)).add(item.bits).add(Element(item.text));
  }

  Digest digest() const { return digest_; }

 private:
  Digest digest_;
};

class Digester final : public CompleteVisitor {
 public:
  explicit Digester(bool with_field_expiries) : with_field_expiries_(with_field_expiries) {}

  Digest sum() const { return sum_; }

  void add_head(const Record& record) {
    sum_.high = static_cast<std::uint64_t>(record.type);
    if (record.kind == RecordKind::function) take(Part(head).add(Element(record.text)));
    if (!record.module.empty()) take(Part(head).add(Element(record.module)).add(record.module_version));
    if (record.no_evict || record.memcached_flags)
      take(Part(attached)
               .add(record.no_evict)
               .add(std::int64_t{record.memcached_flags.value_or(0)} + record.memcached_flags.has_value()));
    for (const SlotRange& range : record.slots) take(Part(head).add(range.first).add(range.last));
    for (const KeyMetadata& metadata : record.metadata) {
      Part part = Part(attached).add(metadata.name).add(metadata.version).add(metadata.flags);
      for (const ModuleItem& item : metadata.items) part.add(item);
      take(part);
    }
  }

  void on_string(Element value) override { take(Part(element).add(value)); }
  void on_list_item(Element item) override { take(Part(first_position + position_++).add(item)); }
  void on_member_expiry(UnixMs expiry) override { member_expiry_ = expiry; }
  void on_set_member(Element member) override { take_member(Part(element).add(member)); }
  // Adding 0 makes -0 the same as 0, which servers do not tell apart.
  void on_zset_member(Element member, double score) override {
    take_member(Part(element).add(member).add(std::bit_cast<std::uint64_t>(score + 0.0)));
  }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override {
    Part part = Part(element).add(field).add(value);
    take(expiry && with_field_expiries_ ? part.add(*expiry) : part);
  }
  void on_array_insert_position(std::uint64_t index) override { take(Part(info).add(index)); }
  void on_array_slot(std::uint64_t index, Element value) override { take(Part(element).add(index).add(value)); }
  void on_stream_entry(StreamId id, std::span<const Element> fields) override {
    Part part = Part(element).add(id);
    for (const Element field : fields) part.add(field);
    take(part);
  }
  void on_stream_info(const StreamInfo& stream) override {
    take(Part(info)
             .add(stream.last_id)
             .add(stream.max_deleted_id.value_or(StreamId()))
             .add(stream.entries_added.value_or(0)));
  }
  void on_stream_group(const StreamGroup& stream_group) override {
    take(Part(group)
             .add(stream_group.name)
             .add(stream_group.last_delivered_id)
             .add(stream_group.entries_read.value_or(StreamGroup::unknown)));
    for (const StreamConsumer& one : stream_group.consumers) {
      take(Part(consumer)
               .add(stream_group.name)
               .add(one.name)
               .add(one.seen_at_ms)
               .add(one.active_at_ms.value_or(StreamConsumer::never)));
    }
  }
  void on_stream_pending(const StreamGroup& stream_group, const PendingEntry& entry) override {
    Part part = Part(entry.consumer ? pending : released).add(stream_group.name).add(entry.id);
    part.add(entry.delivered_at_ms).add(entry.deliveries);
    take(entry.consumer ? part.add(stream_group.consumers[*entry.consumer].name)
                        : part.add(entry.release_order.value_or(0)));
  }
  void on_stream_group_end(const StreamGroup& /*group*/) override {}
  void on_stream_producer(std::string_view name) override {
    producer_ = Part(producer).add(Element(name));
    take(producer_);
  }
  void on_stream_request(std::string_view request_id, StreamId entry) override {
    take(Part(producer_).add(Element(request_id)).add(entry));
  }
  void on_stream_idempotency(const StreamIdempotency& state) override {
    if (state == StreamIdempotency()) return;
    take(Part(idempotency)
             .add(state.window_s)
             .add(state.max_requests)
             .add(state.requests_added)
             .add(state.duplicates_refused));
  }
  void on_module_item(const ModuleItem& item) override { take(Part(first_position + position_++).add(item)); }

 private:
  enum Kind : std::uint64_t {
    head,
    attached,
    element,
    info,
    group,
    consumer,
    pending,
    released,
    producer,
    idempotency,
    first_position
  };

  void take(const Part& part) { sum_ = {sum_.high + part.digest().high, sum_.low + part.digest().low}; }

  void take_member(Part part) {
    if (member_expiry_ && with_field_expiries_) part.add(*member_expiry_);
    member_expiry_.reset();
    take(part);
  }

  bool with_field_expiries_;
  std::optional<UnixMs> member_expiry_;
  Digest sum_;
  std::uint64_t position_ = 0;
  Part producer_{producer};
};

}  // namespace

Digest digest_of_value(const Record& record, RecordReader& reader, bool with_field_expiries) {
  Digester digester(with_field_expiries);
  digester.add_head(record);
  reader.read_value(digester);
  return digester.sum();
}

}  // namespace rdbkit
