// Values as the rows of one table, for CSV, SQLite and Parquet.
#pragma once

#include <variant>

#include "lib/modules/document_finder.hpp"
#include "lib/modules/module_value.hpp"
#include "lib/snapshot/encode/loss.hpp"
#include "lib/snapshot/records/complete_visitor.hpp"
#include "lib/snapshot/records/element_decoder.hpp"
#include "lib/snapshot/records/repeat_check.hpp"

namespace rdbkit {

struct ElementRow {
  Element value;
  std::optional<Element> name;
  std::variant<std::monostate, std::uint64_t, StreamId> position;
  std::optional<double> score;
  std::optional<UnixMs> expires_at_ms;
  std::string_view format;             // If `value` is the JSON of a decoded document: its chain.
  const Document* document = nullptr;  // And that, unless it is a part of a module's value.
};

class ElementRows : private CompleteVisitor {
 public:
  // With `decoding_losses`, values are decoded, and it hears of those that cannot be.
  ElementRows(const Resources& resources, InputLosses* decoding_losses)
      : shared_repeats_(resources), decoding_losses_(decoding_losses) {}

  // Gives the rows of a key, or of a module's aux data, to on_row(). Returns what they cannot hold.
  LostParts read_rows(const Record& record, RecordReader& reader);

 protected:
  bool decodes() const { return decoding_losses_ != nullptr; }
  virtual void on_row(const ElementRow& row) = 0;

 private:
  void give(const ElementRow& row) { decodes() ? give_decoded(row, decoder_.decode(row.value)) : on_row(row); }
  void give_decoded(ElementRow row, const Document* document);
  // False if they are not all of it.
  bool give_module_parts();

  void on_string(Element value) override { give({value}); }
  void on_list_item(Element item) override { give({.value = item, .position = items_++}); }
  void on_member_expiry(UnixMs expires_at_ms) override { member_expiry_ = expires_at_ms; }
  void on_set_member(Element member) override;
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override {
    give({.value = value, .name = field, .expires_at_ms = expiry});
  }
  void on_array_slot(std::uint64_t index, Element value) override { give({.value = value, .position = index}); }
  void on_stream_entry(StreamId id, std::span<const Element> fields) override;
  void on_stream_group(const StreamGroup& /*group*/) override { ++groups_; }
  void on_stream_producer(std::string_view /*name*/) override { ++producers_; }
  void on_module_item(const ModuleItem& item) override;

  // Bookkeeping, or a part of a group or a producer.
  void on_array_insert_position(std::uint64_t /*index*/) override {}
  void on_stream_info(const StreamInfo& /*info*/) override {}
  void on_stream_pending(const StreamGroup& /*group*/, const PendingEntry& /*entry*/) override {}
  void on_stream_group_end(const StreamGroup& /*group*/) override {}
  void on_stream_request(std::string_view /*request_id*/, StreamId /*entry*/) override {}
  void on_stream_idempotency(const StreamIdempotency& /*idempotency*/) override {}

  RepeatCheck::Shared shared_repeats_;
  RepeatCheck repeats_{shared_repeats_};
  InputLosses* decoding_losses_;
  ElementDecoder decoder_;
  NullSink nowhere_;
  Output json_{nowhere_, SIZE_MAX};
  DocumentFinder documents_;
  ModuleValue module_;
  bool has_document_ = false;
  std::optional<UnixMs> member_expiry_;
  std::uint64_t items_ = 0;
  std::uint64_t groups_ = 0;
  std::uint64_t producers_ = 0;
};

}  // namespace rdbkit
