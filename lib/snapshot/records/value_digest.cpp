#include "lib/snapshot/records/value_digest.hpp"

#include <bit>

#include "lib/base/bytes.hpp"
#include "lib/snapshot/contents/hyperloglog.hpp"
#include "lib/snapshot/contents/path_hash.hpp"
#include "lib/snapshot/records/complete_visitor.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

// A value's digest is the sum of those of its terms, so their order does not matter; where it should, a term
// includes its position. Within a term, each piece is chained onto the digest of those before it.
class Term {
 public:
  enum Kind : std::uint64_t {
    head,
    key_expiry,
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

  explicit Term(std::uint64_t kind) : digest_{kind, kind} {}
  // An element that more will be added to.
  explicit Term(Element first) : digest_(digest_of_element(first)) {}
  Term(Element first, Element second) : digest_(digest_of_pair(first, second)) {}

  Term& add(Element next) {
    digest_ = chain_digest(digest_, next);
    return *this;
  }
  template <std::integral Integer>
  Term& add(Integer number) {
    digest_ = chain_digest(digest_, static_cast<std::uint64_t>(number));
    return *this;
  }
  Term& add(StreamId id) { return add(id.ms).add(id.sequence); }
  Term& add(const ModuleItem& item) {
    return add(static_cast<int>(item.kind)).add(item.bits).add(Element(item.text));
  }

  Digest digest() const { return digest_; }

 private:
  Digest digest_;
};

void add_to(Digest& sum, Digest term) { sum = {sum.high + term.high, sum.low + term.low}; }

class Digester final : public CompleteVisitor {
 public:
  Digester(PartDigest& result, ValuePart part, bool with_field_expiries)
      : result_(result), is_first_part_(part == ValuePart::first), with_field_expiries_(with_field_expiries) {}

  void add_head(const Record& record) {
    if (is_path_hash(record)) path_hash_.emplace();
    result_.is_exact = (record.type == Type::string || is_collection(record.type)) && record.metadata.empty();
    result_.sum.high = static_cast<std::uint64_t>(record.type);
    if (record.kind == RecordKind::function) take(Term(head).add(Element(record.text)));
    if (!record.module.empty()) take(Term(head).add(Element(record.module)).add(record.module_version));
    if (record.no_evict || record.memcached_flags)
      take(Term(attached)
               .add(record.no_evict)
               .add(std::int64_t{record.memcached_flags.value_or(0)} + record.memcached_flags.has_value()));
    for (const SlotRange& range : record.slots) take(Term(head).add(range.first).add(range.last));
    for (const KeyMetadata& metadata : record.metadata) {
      Term term = Term(attached).add(metadata.name).add(metadata.version).add(metadata.flags);
      for (const ModuleItem& item : metadata.items) term.add(item);
      take(term);
    }
  }

  void on_string(Element value) override {
    if (!value.is_integer() && value.bytes().starts_with(hyperloglog::magic)) result_.is_exact = false;
    take(Term(element).add(value));
  }
  void on_list_item(Element item) override {
    if (!is_first_part_) return result_.unplaced_items.push_back(digest_of_element(item));
    take(Term(item).add(result_.list_items++));
  }
  void on_member_expiry(UnixMs expiry) override { member_expiry_ = expiry; }
  void on_set_member(Element member) override { take_member(Term(element).add(member)); }
  // Adding 0 makes -0 the same as 0, which servers do not tell apart.
  void on_zset_member(Element member, double score) override {
    take_member(Term(member).add(std::bit_cast<std::uint64_t>(score + 0.0)));
  }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override {
    Term term(field, value);
    take(expiry && with_field_expiries_ ? term.add(*expiry) : term);
  }
  void on_array_insert_position(std::uint64_t index) override { take(Term(info).add(index)); }
  void on_array_slot(std::uint64_t index, Element value) override { take(Term(element).add(index).add(value)); }
  void on_stream_entry(StreamId id, std::span<const Element> fields) override {
    Term term = Term(element).add(id);
    for (const Element field : fields) term.add(field);
    take(term);
  }
  void on_stream_info(const StreamInfo& stream) override {
    take(Term(info)
             .add(stream.last_id)
             .add(stream.first_id.value_or(StreamId()))
             .add(stream.max_deleted_id.value_or(StreamId()))
             .add(stream.entries_added.value_or(0)));
  }
  void on_stream_group(const StreamGroup& stream_group) override {
    take(Term(group)
             .add(stream_group.name)
             .add(stream_group.last_delivered_id)
             .add(stream_group.entries_read.value_or(StreamGroup::unknown)));
    for (const StreamConsumer& one : stream_group.consumers) {
      take(Term(consumer)
               .add(stream_group.name)
               .add(one.name)
               .add(one.seen_at_ms)
               .add(one.active_at_ms.value_or(StreamConsumer::never)));
    }
  }
  void on_stream_pending(const StreamGroup& stream_group, const PendingEntry& entry) override {
    Term term = Term(entry.consumer ? pending : released).add(stream_group.name).add(entry.id);
    term.add(entry.delivered_at_ms).add(entry.deliveries);
    take(entry.consumer ? term.add(stream_group.consumers[*entry.consumer].name)
                        : term.add(entry.release_order.value_or(0)));
  }
  void on_stream_group_end(const StreamGroup& /*group*/) override {}
  void on_stream_producer(std::string_view name) override {
    producer_ = Term(producer).add(Element(name));
    take(producer_);
  }
  void on_stream_request(std::string_view request_id, StreamId entry) override {
    take(Term(producer_).add(Element(request_id)).add(entry));
  }
  void on_stream_idempotency(const StreamIdempotency& state) override {
    if (state == StreamIdempotency()) return;
    take(Term(idempotency)
             .add(state.window_s)
             .add(state.max_requests)
             .add(state.requests_added)
             .add(state.duplicates_refused));
  }
  void on_module_item(const ModuleItem& item) override {
    if (!path_hash_) return take(Term(first_position + position_++).add(item));
    const PathHashItems::Role role = path_hash_->take(item);
    if (role == PathHashItems::Role::path) take(Term(group).add(Element(item.text)));
    if (role == PathHashItems::Role::value)
      take(Term(element).add(Element(path_hash_->path())).add(Element(path_hash_->field())).add(item));
  }

 private:
  using enum Term::Kind;

  void take(const Term& term) { add_to(result_.sum, term.digest()); }

  void take_member(Term term) {
    if (member_expiry_ && with_field_expiries_) term.add(*member_expiry_);
    member_expiry_.reset();
    take(term);
  }

  PartDigest& result_;
  bool is_first_part_;
  bool with_field_expiries_;
  std::optional<UnixMs> member_expiry_;
  std::optional<PathHashItems> path_hash_;
  std::uint64_t position_ = 0;
  Term producer_{producer};
};

}  // namespace

Digest digest_of_value(const Record& record, RecordReader& reader, bool with_field_expiries) {
  PartDigest whole;
  Digester digester(whole, ValuePart::first, with_field_expiries);
  digester.add_head(record);
  reader.read_value(digester);
  return whole.sum;
}

PartDigest digest_of_part(const Record& record, RecordReader& reader, bool with_field_expiries) {
  PartDigest part;
  Digester digester(part, reader.part(), with_field_expiries);
  if (reader.part() == ValuePart::first) digester.add_head(record);
  part.is_last = reader.read_part(digester);
  return part;
}

void PartDigest::add(const PartDigest& later) {
  add_to(sum, later.sum);
  list_items += later.list_items;
  for (const Digest item : later.unplaced_items) add_to(sum, chain_digest(item, list_items++));
  is_last = later.is_last;
}

void PartDigest::add_expiry(UnixMs expires_at_ms) {
  add_to(sum, Term(Term::key_expiry).add(expires_at_ms).digest());
}

}  // namespace rdbkit
