#include "formats/json/records/value_writer.hpp"

#include <cmath>
#include <utility>

#include "formats/json/syntax/document.hpp"
#include "lib/base/clock.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

// A NaN has many bit patterns, and a module may have given one a meaning.
template <typename Float>
void write_module_float(JsonObject& object, std::string_view name, Float value, std::uint64_t bits) {
  Output& out = object.member(name);
  if (std::is_same_v<Float, float> && std::isfinite(value) && value != 0) {
    char* at = out.reserve(32);
    out.advance_to(std::to_chars(at, at + 32, value).ptr);
  } else {
    write_json_double(out, static_cast<double>(value));
  }
  if (std::isnan(value)) write_quoted_decimal(object.member("bits"), bits);
}

}  // namespace

void write_json_module_item(Output& out, const ModuleItem& item) {
  JsonObject object(out);
  switch (item.kind) {
    case ModuleItem::Kind::signed_integer:
      write_quoted_decimal(object.member("signed"), static_cast<std::int64_t>(item.bits));
      break;
    case ModuleItem::Kind::unsigned_integer: write_quoted_decimal(object.member("unsigned"), item.bits); break;
    case ModuleItem::Kind::float32:
      write_module_float(object, "float", std::bit_cast<float>(static_cast<std::uint32_t>(item.bits)), item.bits);
      break;
    case ModuleItem::Kind::float64:
      write_module_float(object, "double", std::bit_cast<double>(item.bits), item.bits);
      break;
    case ModuleItem::Kind::string: object.text("string", item.text); break;
  }
  object.close();
}

void JsonValueWriter::resume(const Record& record) {
  type_ = record.type;
  has_early_expiry_ = record.expires_at_ms && looks_like_duration(*record.expires_at_ms);
  at_first_item_ = false;
}

void JsonValueWriter::begin(const Record& record) {
  resume(record);
  if (type_ == Type::module) documents_.start(record);
  switch (type_) {
    case Type::string: return open(",\"value\":");
    case Type::list:
    case Type::set:
    case Type::module: return open(",\"value\":[");
    case Type::zset:
    case Type::hash:
    case Type::array: return open(",\"value\":{");
    case Type::stream: return open(R"(,"value":{"entries":[)");
  }
}

void JsonValueWriter::close_value() {
  switch (type_) {
    case Type::string: return;
    case Type::list:
    case Type::set:
    case Type::module: return out_.put(']');
    case Type::stream:
      out_.write(has_idempotency_ ? "}" : "]}");
      has_idempotency_ = false;
      return;
    case Type::zset:
    case Type::hash:
    case Type::array: out_.put('}');
  }
}

void JsonValueWriter::end() {
  close_value();
  if (document_) {
    out_.write(",\"document\":");
    out_.write(*std::exchange(document_, std::nullopt));
  }
  // Without this, our own reader would take such a time for a mistake.
  if (has_early_expiry_) out_.write(",\"expiry_is_ms\":true");
  if (field_expiries_.size() > 0) {
    out_.write(",\"element_expires_at_ms\":");
    field_expiries_.copy_to(out_);
    field_expiries_.clear();
    out_.put('}');
  }
  if (insert_position_) {
    out_.write(",\"insert_position\":");
    write_quoted_decimal(out_, *insert_position_);
    insert_position_.reset();
  }
}

[[gnu::flatten]] void JsonValueWriter::on_zset_member(Element member, double score) {
  write_json_element(next_item(), member);
  out_.put(':');
  // Servers keep or lose the sign of a zero as the encoding has it.
  write_json_double(out_, canonical_ && score == 0 ? 0 : score);
  if (member_expiry_) note_expiry(member, *std::exchange(member_expiry_, std::nullopt));
}

[[gnu::flatten]] void JsonValueWriter::on_hash_field(Element field, Element value,
                                                     std::optional<UnixMs> expires_at_ms) {
  write_json_element(next_item(), field);
  out_.put(':');
  write_json_element(out_, value);
  if (expires_at_ms) note_expiry(field, *expires_at_ms);
}

void JsonValueWriter::note_expiry(Element name, UnixMs expires_at_ms) {
  has_early_expiry_ |= looks_like_duration(expires_at_ms);
  Output& later = field_expiries_.out();
  later.put(field_expiries_.size() == 0 ? '{' : ',');
  write_json_element(later, name);
  later.put(':');
  later.write_decimal(expires_at_ms);
}

void JsonValueWriter::on_module_item(const ModuleItem& item) {
  write_json_module_item(next_item(), item);
  if (auto document = documents_.document_in(item); document && is_one_json_value(*document))
    document_ = std::move(document);
}

void JsonValueWriter::on_array_slot(std::uint64_t index, Element value) {
  write_quoted_decimal(next_item(), index);
  out_.put(':');
  write_json_element(out_, value);
}

[[gnu::flatten]] void JsonValueWriter::on_stream_entry(StreamId id, std::span<const Element> fields) {
  next_item().write("{\"id\":");
  write_json_id(out_, id);
  out_.write(",\"fields\":[");
  for (std::size_t name = 0; name + 1 < fields.size(); name += 2) {
    if (name > 0) out_.put(',');
    out_.put('[');
    write_json_element(out_, fields[name]);
    out_.put(',');
    write_json_element(out_, fields[name + 1]);
    out_.put(']');
  }
  out_.write("]}");
}

void JsonValueWriter::on_stream_info(const StreamInfo& info) {
  const auto write_id = [&](std::string_view name, const std::optional<StreamId>& id) {
    if (!id) return;
    out_.write(name);
    write_json_id(out_, *id);
  };
  write_id("],\"last_id\":", info.last_id);
  if (!canonical_) {
    write_id(",\"first_id\":", info.first_id);
    write_id(",\"max_deleted_id\":", info.max_deleted_id);
    if (info.entries_added) {
      out_.write(",\"entries_added\":");
      out_.write_decimal(*info.entries_added);
    }
  }
  open(",\"groups\":[");
}

void JsonValueWriter::on_stream_group(const StreamGroup& group) {
  JsonObject object(next_item());
  object.text("name", group.name).id("last_delivered_id", group.last_delivered_id);
  if (!canonical_ && group.entries_read != StreamGroup::unknown) object.number("entries_read", group.entries_read);
  open(",\"pending\":[");
}

void JsonValueWriter::on_stream_pending(const StreamGroup& group, const PendingEntry& entry) {
  JsonObject object(next_item());
  object.id("id", entry.id);
  if (entry.consumer) {
    object.text("consumer", group.consumers[*entry.consumer].name);
  } else {
    object.member("consumer").write("null");
  }
  object.number("delivered_at_ms", entry.delivered_at_ms).number("deliveries", entry.deliveries);
  object.number("release_order", entry.release_order).close();
}

void JsonValueWriter::on_stream_group_end(const StreamGroup& group) {
  open("],\"consumers\":[");
  for (const StreamConsumer& consumer : group.consumers) {
    JsonObject object(next_item());
    object.text("name", consumer.name).number("seen_at_ms", consumer.seen_at_ms);
    if (!canonical_ && consumer.active_at_ms != StreamConsumer::never) {
      object.number("active_at_ms", consumer.active_at_ms);
    }
    object.close();
  }
  out_.write("]}");
  at_first_item_ = false;
}

void JsonValueWriter::on_stream_producer(std::string_view name) {
  out_.write(has_producers_ ? "]}," : R"(],"idempotency":{"producers":[)");
  has_producers_ = true;
  JsonObject(out_).text("name", name);
  open(",\"requests\":[");
}

void JsonValueWriter::on_stream_request(std::string_view request_id, StreamId entry) {
  JsonObject(next_item()).text("request", request_id).id("id", entry).close();
}

// A stream that has never used idempotency looks the same whether its version stores the defaults or not.
void JsonValueWriter::on_stream_idempotency(const StreamIdempotency& idempotency) {
  if (!has_producers_ && idempotency == StreamIdempotency()) return;
  out_.write(has_producers_ ? "]}" : R"(],"idempotency":{"producers":[)");
  has_producers_ = false;
  const auto write_number = [&](std::string_view name, std::uint64_t number) {
    out_.write(name);
    out_.write_decimal(number);
  };
  write_number("],\"window_s\":", idempotency.window_s);
  write_number(",\"max_requests\":", idempotency.max_requests);
  write_number(",\"requests_added\":", idempotency.requests_added);
  write_number(",\"duplicates_refused\":", idempotency.duplicates_refused);
  out_.put('}');
  has_idempotency_ = true;
}

}  // namespace rdbkit
