#pragma once

#include "analysis/diff/detail.hpp"
#include "analysis/diff/sequence.hpp"
#include "io/sorter.hpp"
#include "snapshot/contents/document_finder.hpp"
#include "snapshot/records/complete_visitor.hpp"
#include "snapshot/records/record_reader.hpp"

namespace rdbkit {

// A value of any type taken apart, so that two can be compared by one merge. Each part has a sort key, which starts
// with its DetailKind and says which one it is, and its Attributes. The items of a list or a module value, whose order is
// their identity, go to a sequence instead.
class FlatValue final : private CompleteVisitor {
 public:
  explicit FlatValue(std::uint64_t memory_limit) : parts(memory_limit) {}

  void clear();
  void read(const Record& record, RecordReader& reader);

  Sorter parts;
  Sequence items;

 private:
  void start(DetailKind part);
  // An attribute that is part of the sort key too.
  void identify(Attribute attribute, Element name);
  void identify(StreamId id);
  void identify(std::uint64_t index);
  void add(Attribute attribute, Element text);
  void add(Attribute attribute, StreamId id);
  template <std::integral Integer>
  void add(Attribute attribute, Integer number) {
    Attributes::append(attributes_, attribute, std::to_string(number));
  }
  void finish() { parts.add(key_, attributes_); }
  void finish_member();
  void add_head(const Record& record);

  void on_string(Element value) override;
  void on_list_item(Element item) override;
  void on_member_expiry(UnixMs expires_at_ms) override { member_expiry_ = expires_at_ms; }
  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override;
  void on_array_insert_position(std::uint64_t index) override;
  void on_array_slot(std::uint64_t index, Element value) override;
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_stream_info(const StreamInfo& info) override;
  void on_stream_group(const StreamGroup& group) override;
  void on_stream_pending(const StreamGroup& group, const PendingEntry& entry) override;
  void on_stream_group_end(const StreamGroup& /*group*/) override {}
  void on_stream_producer(std::string_view name) override;
  void on_stream_request(std::string_view request_id, StreamId entry) override;
  void on_stream_idempotency(const StreamIdempotency& idempotency) override;
  void on_module_item(const ModuleItem& item) override;

  std::string key_;
  std::string attributes_;
  std::string producer_;
  std::optional<UnixMs> member_expiry_;
  DocumentFinder documents_;
  bool has_document_ = false;
  std::uint64_t entries_ = 0;
  std::uint64_t entries_added_ = 0;
};

}  // namespace rdbkit
