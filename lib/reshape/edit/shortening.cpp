#include "lib/reshape/edit/shortening.hpp"

#include <utility>

#include "lib/reshape/find/record_hash.hpp"

namespace rdbkit {
namespace {

// A stream becomes what XDEL would leave, without the pending entries and the requests of what is gone.
class Shortener final : public RecordEdit, private ValueEditor, private ForwardingVisitor {
 public:
  Shortener(std::uint64_t maximum, bool spares_records) : maximum_(maximum), spares_records_(spares_records) {}

  Result apply(Record& record, RecordReader& reader) override {
    const bool has_elements =
        record.kind == RecordKind::key && record.type != Type::string && record.type != Type::module;
    if (!has_elements || (spares_records_ && is_record_hash(record, reader))) return {};
    return {.editor = this};
  }

 private:
  CompleteVisitor& start(ValueVisitor& out) override {
    forward_to(out);
    seen_ = 0;
    first_cut_.reset();
    return *this;
  }

  bool takes_next() { return seen_++ < maximum_; }
  bool is_cut(StreamId id) const { return first_cut_ && id >= *first_cut_; }

  void on_list_item(Element item) override {
    if (takes_next()) next().on_list_item(item);
  }
  void on_member_expiry(UnixMs expires_at_ms) override {
    if (seen_ < maximum_) next().on_member_expiry(expires_at_ms);
  }
  void on_set_member(Element member) override {
    if (takes_next()) next().on_set_member(member);
  }
  void on_zset_member(Element member, double score) override {
    if (takes_next()) next().on_zset_member(member, score);
  }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override {
    if (takes_next()) next().on_hash_field(field, value, expiry);
  }
  void on_array_slot(std::uint64_t index, Element value) override {
    if (takes_next()) next().on_array_slot(index, value);
  }

  void on_stream_entry(StreamId id, std::span<const Element> fields) override {
    if (takes_next()) return next().on_stream_entry(id, fields);
    if (!first_cut_) first_cut_ = id;
    last_cut_ = id;
  }
  void on_stream_info(const StreamInfo& info) override {
    StreamInfo after_cut = info;
    if (first_cut_ && info.max_deleted_id) after_cut.max_deleted_id = std::max(*info.max_deleted_id, last_cut_);
    next().on_stream_info(after_cut);
  }
  void on_stream_group(const StreamGroup& group) override {
    seen_ = 0;
    next().on_stream_group(group);
  }
  void on_stream_pending(const StreamGroup& group, const PendingEntry& entry) override {
    if (!is_cut(entry.id) && takes_next()) next().on_stream_pending(group, entry);
  }
  void on_stream_producer(std::string_view name) override { producer_ = name; }
  void on_stream_request(std::string_view request_id, StreamId entry) override {
    if (is_cut(entry)) return;
    if (producer_) next().on_stream_producer(*producer_);
    producer_.reset();
    next().on_stream_request(request_id, entry);
  }

  std::uint64_t maximum_;
  bool spares_records_;
  std::uint64_t seen_ = 0;
  std::optional<StreamId> first_cut_;
  StreamId last_cut_;
  std::optional<std::string> producer_;  // Until one of its requests is kept.
};

}  // namespace

MakeEdit shorten_collections(std::uint64_t max_elements, bool spares_records) {
  return [=] { return std::make_unique<Shortener>(max_elements, spares_records); };
}

}  // namespace rdbkit
