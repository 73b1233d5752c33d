#pragma once

#include <functional>

#include <rdbkit/record.hpp>

#include "lib/io/repeats.hpp"
#include "lib/snapshot/records/complete_visitor.hpp"

namespace rdbkit {

// Stands between a value that a person or a program has made up and the code that stores it, and throws at whatever
// a server would refuse or misread:
// a repeated member, a NaN score, stream IDs out of order, a call of the wrong kind.
class ValueGuard final : private CompleteVisitor {
 public:
  explicit ValueGuard(MemoryBudget memory) : repeats_(memory.side_join()) {}

  // Has `produce` give a value of this type to `visitor`.
  // It may be called a second time, to find the name of a repeat.
  void pass(Type type, const std::function<void(ValueVisitor&)>& produce, ValueVisitor& visitor, bool can_repeat);

  // Of the last value.
  std::uint64_t elements() const { return names_; }

 private:
  enum class Stage { entries, groups, in_group, producers, done };

  void run(const std::function<void(ValueVisitor&)>& produce, ValueVisitor& visitor);
  void expect(Type type) const;
  void enter(Stage earliest, Stage latest, Stage next);
  void check_distinct(Digest digest, Element name, const char* noun);

  void on_string(Element value) override;
  void on_list_item(Element item) override;
  void on_member_expiry(UnixMs expires_at_ms) override;
  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override;
  void on_array_insert_position(std::uint64_t index) override;
  void on_array_slot(std::uint64_t index, Element value) override;
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_stream_info(const StreamInfo& info) override;
  void on_stream_group(const StreamGroup& group) override;
  void on_stream_pending(const StreamGroup& group, const PendingEntry& entry) override;
  void on_stream_group_end(const StreamGroup& group) override;
  void on_stream_producer(std::string_view name) override;
  void on_stream_request(std::string_view request_id, StreamId entry) override;
  void on_stream_idempotency(const StreamIdempotency& idempotency) override;
  void on_module_item(const ModuleItem& item) override;

  Type type_ = Type::string;
  ValueVisitor* next_ = nullptr;
  RepeatFinder repeats_;
  std::uint64_t names_ = 0;
  std::optional<std::uint64_t> known_repeat_;
  Stage stage_ = Stage::entries;
  std::optional<StreamId> last_id_;  // Of the entries, and then of a group's pending entries.
  std::size_t consumers_ = 0;
};

}  // namespace rdbkit
