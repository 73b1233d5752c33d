#pragma once

#include <rdbkit/value.hpp>

namespace rdbkit {

// The base of a visitor that would give a wrong answer if it missed an event, such as a digest or a writer. A call
// that is added to ValueVisitor must be added here, and then no such visitor compiles until it handles it.
class CompleteVisitor : public ValueVisitor {
 public:
  void on_string(Element value) override = 0;
  void on_list_item(Element item) override = 0;
  void on_set_member(Element member) override = 0;
  void on_zset_member(Element member, double score) override = 0;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override = 0;
  void on_array_insert_position(std::uint64_t index) override = 0;
  void on_array_slot(std::uint64_t index, Element value) override = 0;
  void on_stream_entry(StreamId id, std::span<const Element> fields) override = 0;
  void on_stream_info(const StreamInfo& info) override = 0;
  void on_stream_group(const StreamGroup& group) override = 0;
  void on_stream_pending(const StreamGroup& group, const PendingEntry& entry) override = 0;
  void on_stream_group_end(const StreamGroup& group) override = 0;
  void on_stream_producer(std::string_view name) override = 0;
  void on_stream_request(std::string_view request_id, StreamId entry) override = 0;
  void on_stream_idempotency(const StreamIdempotency& idempotency) override = 0;
  void on_module_item(const ModuleItem& item) override = 0;
  void on_member_expiry(UnixMs expires_at_ms) override = 0;
};

// Passes every event on. A subclass overrides those that it changes.
class ForwardingVisitor : public CompleteVisitor {
 public:
  void forward_to(ValueVisitor& next) { next_ = &next; }

  void on_string(Element value) override { next_->on_string(value); }
  void on_list_item(Element item) override { next_->on_list_item(item); }
  void on_set_member(Element member) override { next_->on_set_member(member); }
  void on_zset_member(Element member, double score) override { next_->on_zset_member(member, score); }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override {
    next_->on_hash_field(field, value, expires_at_ms);
  }
  void on_array_insert_position(std::uint64_t index) override { next_->on_array_insert_position(index); }
  void on_array_slot(std::uint64_t index, Element value) override { next_->on_array_slot(index, value); }
  void on_stream_entry(StreamId id, std::span<const Element> fields) override {
    next_->on_stream_entry(id, fields);
  }
  void on_stream_info(const StreamInfo& info) override { next_->on_stream_info(info); }
  void on_stream_group(const StreamGroup& group) override { next_->on_stream_group(group); }
  void on_stream_pending(const StreamGroup& group, const PendingEntry& entry) override {
    next_->on_stream_pending(group, entry);
  }
  void on_stream_group_end(const StreamGroup& group) override { next_->on_stream_group_end(group); }
  void on_stream_producer(std::string_view name) override { next_->on_stream_producer(name); }
  void on_stream_request(std::string_view request_id, StreamId entry) override {
    next_->on_stream_request(request_id, entry);
  }
  void on_stream_idempotency(const StreamIdempotency& idempotency) override {
    next_->on_stream_idempotency(idempotency);
  }
  void on_module_item(const ModuleItem& item) override { next_->on_module_item(item); }
  void on_member_expiry(UnixMs expires_at_ms) override { next_->on_member_expiry(expires_at_ms); }

 protected:
  ValueVisitor& next() const { return *next_; }

 private:
  ValueVisitor* next_ = nullptr;
};

}  // namespace rdbkit
