#pragma once

#include <utility>

#include <rdbkit/record.hpp>

#include "formats/json/syntax/emit.hpp"
#include "lib/io/spool.hpp"
#include "lib/modules/document_finder.hpp"
#include "lib/snapshot/records/complete_visitor.hpp"

namespace rdbkit {

void write_json_module_item(Output& out, const ModuleItem& item);

// Writes the member "value" of a record, and the members that belong to the value but stand beside it.
class JsonValueWriter final : public CompleteVisitor {
 public:
  // Canonical JSON leaves out a stream's bookkeeping, which depends on the release and not on the data.
  JsonValueWriter(Output& out, bool canonical) : out_(out), canonical_(canonical) {}

  void begin(const Record& record);
  // In place of begin(), for a later part of a value.
  void resume(const Record& record);
  void end();

  void on_string(Element value) override { write_json_element(out_, value); }
  [[gnu::flatten]] void on_list_item(Element item) override { write_json_element(next_item(), item); }
  void on_member_expiry(UnixMs expires_at_ms) override { member_expiry_ = expires_at_ms; }
  [[gnu::flatten]] void on_set_member(Element member) override {
    write_json_element(next_item(), member);
    if (member_expiry_) note_expiry(member, *std::exchange(member_expiry_, std::nullopt));
  }
  void on_zset_member(Element member, double score) override;
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) override;
  void on_array_insert_position(std::uint64_t index) override { insert_position_ = index; }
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

 private:
  Output& next_item() {
    if (!at_first_item_) out_.put(',');
    at_first_item_ = false;
    return out_;
  }
  void note_expiry(Element name, UnixMs expires_at_ms);
  void close_value();
  void open(std::string_view text) {
    out_.write(text);
    at_first_item_ = true;
  }

  Output& out_;
  bool canonical_;
  Type type_ = Type::string;
  bool at_first_item_ = true;
  Spool field_expiries_;
  std::optional<UnixMs> member_expiry_;
  bool has_early_expiry_ = false;
  DocumentFinder documents_;
  std::optional<std::string> document_;
  std::optional<std::uint64_t> insert_position_;
  bool has_producers_ = false;
  bool has_idempotency_ = false;
};

}  // namespace rdbkit
