#pragma once

#include <map>

#include "lib/analysis/diff/detail.hpp"
#include "lib/analysis/diff/sequence.hpp"
#include "lib/io/sorter.hpp"
#include "lib/modules/document_finder.hpp"
#include "lib/modules/module_value.hpp"
#include "lib/snapshot/contents/path_hash.hpp"
#include "lib/snapshot/records/complete_visitor.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

// A value of any type taken apart, so that two can be compared by one merge. Each part has a sort key, which starts
// with its DetailKind and says which one it is, and its Attributes. The items of a list or a module value, whose order is
// their identity, go to a sequence instead.
class FlatValue final : private CompleteVisitor {
 public:
  FlatValue(std::uint64_t memory_limit, bool ignores_wrong_counters)
      : parts(memory_limit), ignores_wrong_counters_(ignores_wrong_counters) {}

  void clear();
  void read(const Record& record, RecordReader& reader);

  // A long text waits in a temporary file, and its attribute holds only its digest. This puts it back, in `whole`.
  Attributes with_long_texts(Attributes attributes, std::string& whole);
  bool has_long_text() const { return has_long_text_; }

  Sorter parts;
  Sequence items;

 private:
  void add_module_value();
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
  // Gives the text itself, or what stands for it.
  std::string_view shortened(std::string_view text);
  void add_path_hash_item(const ModuleItem& item);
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

  struct LongText {
    std::uint64_t offset;
    std::uint64_t size;
  };

  bool ignores_wrong_counters_;
  Spool long_bytes_;
  std::map<std::string, LongText, std::less<>> long_texts_;  // By what stands for each.
  bool has_long_text_ = false;
  std::optional<PathHashItems> path_hash_;
  std::string key_;
  std::string attributes_;
  std::string producer_;
  std::optional<UnixMs> member_expiry_;
  DocumentFinder documents_;
  ModuleValue module_;
  bool has_document_ = false;
  std::uint64_t entries_ = 0;
  std::uint64_t entries_added_ = 0;
};

}  // namespace rdbkit
