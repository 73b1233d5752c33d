#pragma once

#include <rdbkit/record.hpp>

#include "lib/io/spool.hpp"
#include "lib/modules/document_finder.hpp"
#include "lib/modules/module_value.hpp"
#include "lib/snapshot/records/element_decoder.hpp"

namespace rdbkit {

// A value for people: a preview on one line, or all of it with a line for each element. It is held back until the
// value has been read, because the line above it gives the number of elements.
class ValueText final : public ValueVisitor {
 public:
  // With no decoder, strings are shown as their bytes.
  ValueText(bool full, std::optional<std::size_t> columns, ElementDecoder* decoder);

  void start(const Record& record);
  // Once the value has been read.
  void finish();
  // Bytes, for a string.
  std::uint64_t elements() const { return elements_; }
  void write_to(Output& out);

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
  void on_stream_group_end(const StreamGroup& group) override;
  void on_stream_producer(std::string_view name) override;
  void on_stream_request(std::string_view request_id, StreamId entry) override;
  void on_stream_idempotency(const StreamIdempotency& idempotency) override;
  void on_module_item(const ModuleItem& item) override;

 private:
  // Counts an element, and starts it if there is room to show it.
  bool start_element();
  // Starts a line that is no element.
  void start_line(std::string_view text);
  void add(std::string_view text) { text_.out().write(text); }
  // As its document, if it has one. The limits are for a preview.
  void add_string(Element element, std::size_t bytes_limit, std::size_t document_limit);
  void add_element(Element element);
  void add_name(Element name);
  void add_module_item(const ModuleItem& item);
  void add_module_part(std::string_view list, const ModuleRow& part);
  void add_expiry(std::optional<UnixMs> expires_at_ms);

  bool full_;
  std::size_t string_preview_;
  Spool text_;
  ElementDecoder* decoder_;
  std::optional<UnixMs> member_expiry_;
  DocumentFinder documents_;
  ModuleValue module_;
  std::uint64_t line_start_ = 0;  // Of the elements of a preview.
  std::uint64_t elements_ = 0;
  std::uint64_t hidden_ = 0;
  std::uint64_t groups_ = 0;
  std::uint64_t pending_ = 0;
};

}  // namespace rdbkit
