// Masks all the strings and scores of a value. Times, counters, array indexes and stream IDs stay.
#pragma once

#include <set>
#include <vector>

#include "lib/base/warnings.hpp"
#include "lib/reshape/mask/string_masker.hpp"
#include "lib/snapshot/records/wrapping_reader.hpp"
#include "lib/values/packed_value.hpp"

namespace rdbkit {

// It is no ForwardingVisitor, so that it cannot let a new kind of event through unmasked.
class ValueMasker final : public ValueEditor, private CompleteVisitor {
 public:
  ValueMasker(MaskKey& key, Warnings& warnings) : strings_(key), warnings_(warnings) {}

  // It lasts until the next call.
  std::string_view mask_key_name(std::string_view name) { return strings_.mask(name, key_name_); }
  CompleteVisitor& start(ValueVisitor& out) override;

 private:
  void on_string(Element value) override;
  void on_list_item(Element item) override;
  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override;
  void on_array_insert_position(std::uint64_t index) override { out_->on_array_insert_position(index); }
  void on_array_slot(std::uint64_t index, Element value) override { out_->on_array_slot(index, mask(value, 0)); }
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_stream_info(const StreamInfo& info) override { out_->on_stream_info(info); }
  void on_stream_group(const StreamGroup& group) override;
  void on_stream_pending(const StreamGroup& /*group*/, const PendingEntry& entry) override {
    out_->on_stream_pending(group_, entry);
  }
  void on_stream_group_end(const StreamGroup& /*group*/) override { out_->on_stream_group_end(group_); }
  void on_stream_producer(std::string_view name) override { out_->on_stream_producer(mask_bytes(name)); }
  void on_stream_request(std::string_view request_id, StreamId entry) override {
    out_->on_stream_request(mask_bytes(request_id), entry);
  }
  void on_stream_idempotency(const StreamIdempotency& idempotency) override {
    out_->on_stream_idempotency(idempotency);
  }
  void on_module_item(const ModuleItem& /*item*/) override {}  // Their records are left out.
  void on_member_expiry(UnixMs expires_at_ms) override { out_->on_member_expiry(expires_at_ms); }

  // The result lasts until that buffer is used again.
  Element mask(Element element, std::size_t buffer);
  // For one that must differ from the others of its value. These two use buffer 0.
  Element mask_name(Element name);
  std::string_view mask_bytes(std::string_view bytes) { return strings_.mask(bytes, buffers_[0]); }
  std::string_view mask_contents(std::string_view bytes, Buffer& room, unsigned depth);
  std::string_view mask_packed(Codec codec, std::string_view bytes, Buffer& room, unsigned depth);
  std::optional<std::string> mask_hyperloglog(std::string_view bytes) const;

  StringMasker strings_;
  Warnings& warnings_;
  ValueVisitor* out_ = nullptr;
  ValueUnpacker unpacker_;
  Buffer key_name_;
  std::vector<Buffer> buffers_ = std::vector<Buffer>(2);
  std::vector<Element> fields_;
  StreamGroup group_;
  std::set<std::uint64_t> packed_names_;  // Digests of this value's stand-ins.
};

}  // namespace rdbkit
