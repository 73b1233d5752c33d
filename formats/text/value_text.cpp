#include "formats/text/value_text.hpp"

#include <utility>

#include <fmt/core.h>

#include "formats/text/document_text.hpp"
#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/contents/hyperloglog.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view indent = "    ";
constexpr std::size_t preview_width = 72;  // No further element starts past this.
constexpr std::size_t string_preview = 96;
constexpr std::size_t element_preview = 32;
constexpr std::uint64_t groups_in_preview = 3;

std::optional<std::uint64_t> hyperloglog_count(std::string_view bytes) {
  if (!hyperloglog::has_header(bytes)) return std::nullopt;
  hyperloglog::Registers registers{};
  if (!hyperloglog::merge_into(registers, bytes)) return std::nullopt;
  return hyperloglog::estimate(registers, reference_release());
}

}  // namespace

ValueText::ValueText(bool full, std::optional<std::size_t> columns, ElementDecoder* decoder)
    : full_(full), string_preview_(string_preview), decoder_(decoder) {
  constexpr std::size_t around_preview = 12;  // The indent, the quotes, the dots, and an escape or two.
  if (columns)
    string_preview_ = std::clamp(*columns, element_preview, string_preview + around_preview) - around_preview;
}

void ValueText::start(const Record& record) {
  documents_.start(record);
  text_.clear();
  elements_ = hidden_ = groups_ = line_start_ = 0;
  if (decoder_ != nullptr) module_.start(record);
}

void ValueText::finish() {
  if (module_.is_sound()) {
    module_.for_each_part(ModuleView::shown,
                          [this](std::string_view list, const ModuleRow& part) { add_module_part(list, part); });
  } else if (module_.is_started()) {
    module_.for_each_item([this](const ModuleItem& item) { add_module_item(item); });
  }
}

void ValueText::write_to(Output& out) {
  if (hidden_ > 0) add(fmt::format(", ... {} more", hidden_));
  if (!full_ && groups_ > groups_in_preview)
    start_line("... " + counted(groups_ - groups_in_preview, "more group"));
  if (text_.size() == 0) return;
  text_.copy_to(out);
  out.put('\n');
}

bool ValueText::start_element() {
  ++elements_;
  if (full_ || text_.size() == line_start_) {
    start_line("");
  } else if (text_.size() - line_start_ < preview_width) {
    add(", ");
  } else {
    ++hidden_;
  }
  return hidden_ == 0;
}

void ValueText::start_line(std::string_view text) {
  if (text_.size() > 0) add("\n");
  add(indent);
  add(text);
}

void ValueText::add_string(Element element, std::size_t bytes_limit, std::size_t document_limit) {
  if (decoder_ != nullptr) {
    if (const Document* document = decoder_->decode(element))
      return write_document_text(text_.out(), *document, full_ ? SIZE_MAX : document_limit);
    if (decoder_->has_failed()) add(fmt::format("not decoded ({}): ", decoder_->problem()));
  }
  Element::Digits digits;
  write_string_text(text_.out(), element.text(digits), full_ ? SIZE_MAX : bytes_limit);
}

void ValueText::add_element(Element element) { add_string(element, element_preview, string_preview_); }

void ValueText::add_name(Element name) {
  Element::Digits digits;
  const std::string_view bytes = name.text(digits);
  if (may_have_format(bytes) && is_binary_name(bytes)) return add_element(name);
  write_string_text(text_.out(), bytes, full_ ? SIZE_MAX : element_preview);
}

void ValueText::on_string(Element value) {
  start_line("");
  elements_ = text_size(value);
  if (const std::optional<std::uint64_t> count =
          value.is_integer() || decoder_ == nullptr ? std::nullopt : hyperloglog_count(value.bytes())) {
    add(fmt::format("a HyperLogLog that counts {}{}", *count, full_ ? ": " : ""));
    if (!full_) return;
  }
  add_string(value, string_preview_, 2 * string_preview_);
}

void ValueText::on_list_item(Element item) {
  if (start_element()) add_element(item);
}

void ValueText::add_expiry(std::optional<UnixMs> expires_at_ms) {
  if (expires_at_ms && hidden_ == 0) add(fmt::format(" (expires {})", date_text(*expires_at_ms)));
}

void ValueText::on_set_member(Element member) {
  on_list_item(member);
  add_expiry(std::exchange(member_expiry_, std::nullopt));
}

void ValueText::on_zset_member(Element member, double score) {
  const std::optional<UnixMs> expiry = std::exchange(member_expiry_, std::nullopt);
  if (!start_element()) return;
  DoubleText digits;
  add_element(member);
  add(": ");
  add(shortest_text(score, digits));
  add_expiry(expiry);
}

void ValueText::on_hash_field(Element field, Element value, std::optional<UnixMs> expires_at_ms) {
  if (!start_element()) return;
  add_name(field);
  add(": ");
  add_element(value);
  add_expiry(expires_at_ms);
}

void ValueText::on_array_insert_position(std::uint64_t index) {
  if (full_) start_line(fmt::format("last insert at {}", index));
}

void ValueText::on_array_slot(std::uint64_t index, Element value) {
  if (!start_element()) return;
  add(fmt::format("[{}] ", index));
  add_element(value);
}

void ValueText::on_stream_entry(StreamId id, std::span<const Element> fields) {
  if (!start_element()) return;
  add(id_text(id) + " {");
  for (std::size_t index = 0; index < fields.size(); ++index) {
    if (index > 0) add(index % 2 == 0 ? ", " : ": ");
    if (!full_ && index % 2 == 0 && index > 0 && text_.size() >= preview_width) return add("...}");
    if (index % 2 == 0) {
      add_name(fields[index]);
    } else {
      add_element(fields[index]);
    }
  }
  add("}");
}

void ValueText::on_stream_info(const StreamInfo& info) {
  if (hidden_ > 0) add(fmt::format(", ... {} more", std::exchange(hidden_, 0)));
  start_line("last ID " + id_text(info.last_id));
  if (!full_) return;
  if (info.max_deleted_id) add(", greatest deleted ID " + id_text(*info.max_deleted_id));
  if (info.entries_added) add(fmt::format(", {} ever added", *info.entries_added));
}

void ValueText::on_stream_group(const StreamGroup& group) {
  pending_ = 0;
  if (++groups_ > groups_in_preview && !full_) return;
  start_line(fmt::format("group {}: delivered up to {}, {}",
                         in_quotes(group.name, full_ ? SIZE_MAX : element_preview),
                         id_text(group.last_delivered_id), counted(group.consumers.size(), "consumer")));
  if (!full_) return;
  if (group.entries_read.value_or(-1) >= 0) add(fmt::format(", {} read", group.entries_read.value_or(0)));
  for (const StreamConsumer& consumer : group.consumers) {
    start_line(
        fmt::format("  consumer {}: seen {}", in_quotes(consumer.name, SIZE_MAX), date_text(consumer.seen_at_ms)));
    if (const auto active = consumer.active_at_ms) {
      add(*active == StreamConsumer::never ? ", never active" : ", active " + date_text(*active));
    }
  }
}

void ValueText::on_stream_pending(const StreamGroup& group, const PendingEntry& entry) {
  ++pending_;
  if (!full_) return;
  start_line(fmt::format("  pending {}: {}, {}, last {}", id_text(entry.id),
                         entry.consumer ? in_quotes(group.consumers[*entry.consumer].name, SIZE_MAX) : "no owner",
                         counted(entry.deliveries, "delivery"), date_text(entry.delivered_at_ms)));
}

void ValueText::on_stream_group_end(const StreamGroup& /*group*/) {
  if (!full_ && groups_ <= groups_in_preview) add(fmt::format(", {} pending", pending_));
}

void ValueText::on_stream_producer(std::string_view name) {
  if (full_) start_line("producer " + in_quotes(name, SIZE_MAX));
}

void ValueText::on_stream_request(std::string_view request_id, StreamId entry) {
  if (full_) start_line(fmt::format("  request {}: {}", in_quotes(request_id, SIZE_MAX), id_text(entry)));
}

void ValueText::on_stream_idempotency(const StreamIdempotency& idempotency) {
  if (!full_ || idempotency == StreamIdempotency()) return;
  start_line(fmt::format("idempotency: window {} s, {} for each producer, {} added, {} refused",
                         idempotency.window_s, counted(idempotency.max_requests, "request"),
                         idempotency.requests_added, counted(idempotency.duplicates_refused, "duplicate")));
}

void ValueText::on_module_item(const ModuleItem& item) {
  module_.is_started() ? module_.add(item) : add_module_item(item);
}

void ValueText::add_module_part(std::string_view list, const ModuleRow& part) {
  if (!list.empty()) {
    if (start_element()) add(printable(part.json, full_ ? SIZE_MAX : string_preview_));
  } else if (part.json != "{}") {
    start_line(printable(part.json, full_ ? SIZE_MAX : 3 * string_preview_));
    line_start_ = text_.size();
  }
}

void ValueText::add_module_item(const ModuleItem& item) {
  if (!start_element()) return;
  if (const auto document = decoder_ != nullptr ? documents_.document_in(item) : std::nullopt)
    return add(printable(*document, full_ ? SIZE_MAX : string_preview_));
  if (item.kind != ModuleItem::Kind::string) return add(module_item_text(item, 0));
  add("string ");
  add_element(item.text);
}

}  // namespace rdbkit
