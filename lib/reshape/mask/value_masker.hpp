// Masks all the strings, scores and stream IDs of a value. Expiries, counters and array indexes stay.
#pragma once

#include <functional>
#include <set>
#include <vector>

#include "lib/reshape/mask/document_masker.hpp"
#include "lib/reshape/mask/name_clashes.hpp"
#include "lib/reshape/mask/stream_renumbering.hpp"
#include "lib/snapshot/records/wrapping_reader.hpp"

namespace rdbkit {

// It is no ForwardingVisitor, so that it cannot let a new kind of event through unmasked.
class ValueMasker final : public ValueEditor, private CompleteVisitor {
 public:
  // It hears of each string that has no known format, by a number that is the same in each reading of the key.
  using OnUnknown = std::function<void(std::uint64_t index)>;

  // With `only`, all else stays as it is.
  ValueMasker(MaskKey& key, const PrivateValues* only, MemoryBudget memory, OnUnknown on_unknown)
      : documents_(key, only),
        only_(only),
        clashes_(documents_, memory),
        stream_ids_(only),
        on_unknown_(std::move(on_unknown)) {}

  // Returns its new name, which lasts until the next call. It may preview the value.
  std::string_view start_key(const Record& key, RecordReader& reader);
  // For a RedisJSON key: the text that is to be its only item. Nothing if the document cannot be read.
  std::optional<std::string_view> mask_json(std::string_view text);
  CompleteVisitor& start(ValueVisitor& out) override;

 private:
  void on_string(Element value) override;
  void on_list_item(Element item) override { out_->on_list_item(mask(item, 0)); }
  void on_set_member(Element member) override { out_->on_set_member(mask_name(member)); }
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override;
  void on_array_insert_position(std::uint64_t index) override { out_->on_array_insert_position(index); }
  void on_array_slot(std::uint64_t index, Element value) override { out_->on_array_slot(index, mask(value, 0)); }
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_stream_info(const StreamInfo& info) override;
  void on_stream_group(const StreamGroup& group) override;
  void on_stream_pending(const StreamGroup& group, const PendingEntry& entry) override;
  void on_stream_group_end(const StreamGroup& /*group*/) override { out_->on_stream_group_end(group_); }
  void on_stream_producer(std::string_view name) override { out_->on_stream_producer(mask_label(name)); }
  void on_stream_request(std::string_view request_id, StreamId entry) override {
    out_->on_stream_request(mask_label(request_id), stream_ids_.new_id(entry));
  }
  void on_stream_idempotency(const StreamIdempotency& idempotency) override {
    out_->on_stream_idempotency(idempotency);
  }
  void on_module_item(const ModuleItem& item) override;
  void on_member_expiry(UnixMs expires_at_ms) override { out_->on_member_expiry(expires_at_ms); }

  // Each result lasts until that buffer is used again.
  Element mask(Element element, std::size_t buffer);
  Element mask_value_of(Element field, Element value, std::size_t buffer);
  // For one that must differ from the others of its value. These two use buffer 0.
  Element mask_name(Element name);
  std::string_view mask_label(std::string_view name);
  // Takes the result of documents_.
  std::string_view noted(std::string_view masked);
  std::optional<std::string> mask_hyperloglog(std::string_view bytes);

  DocumentMasker documents_;
  const PrivateValues* only_;
  NameClashFinder clashes_;
  StreamRenumbering stream_ids_;
  OnUnknown on_unknown_;
  ValueVisitor* out_ = nullptr;
  std::uint64_t unknown_count_ = 0;  // In this key.
  std::uint64_t unknown_before_value_ = 0;
  Buffer key_name_;
  std::vector<Buffer> buffers_ = std::vector<Buffer>(2);
  std::vector<Element> fields_;
  StreamGroup group_;
  std::string_view json_;
  bool has_given_json_ = false;
  std::set<std::uint64_t> packed_names_;  // Digests of this value's stand-ins.
};

}  // namespace rdbkit
