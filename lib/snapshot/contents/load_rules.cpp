#include "snapshot/contents/load_rules.hpp"

#include <algorithm>

#include "base/display.hpp"
#include "base/fail.hpp"
#include "snapshot/contents/content_checks.hpp"
#include "snapshot/contents/function_header.hpp"
#include "snapshot/spec/cluster.hpp"
#include "snapshot/spec/format.hpp"

namespace rdbkit {

void throw_violation(const Violation& violation, const Place& place) {
  throw InputError(violation.code, violation.message, place);
}

namespace load_rule {
namespace {

template <typename... Args>
Violation violation(ErrorCode code, fmt::format_string<Args...> message, Args... args) {
  return {code, fmt::vformat(message, fmt::make_format_args(args...))};
}

RuleResult function_library(std::string_view source) {
  const std::optional<std::string> problem = function_problem(source);
  if (!problem) return std::nullopt;
  return violation(ErrorCode::bad_function, "a server refuses the function library {}: {}",
                   in_quotes(parse_function_header(source).name), *problem);
}

RuleResult slot_import(std::span<const SlotRange> ranges) {
  const auto is_wrong = [](const SlotRange& range) { return range.first > range.last || range.last >= slot_count; };
  if (std::none_of(ranges.begin(), ranges.end(), is_wrong)) return std::nullopt;
  return violation(ErrorCode::wrong_slot, "a slot import has a range that is not within 0-16383");
}

RuleResult aux_field(const Record& aux) {
  if (!is_slot_info(aux) || slot_hint_in_aux(aux)) return std::nullopt;
  return violation(ErrorCode::bad_aux, "the aux field slot-info is {}, not three numbers", in_quotes(aux.text));
}

}  // namespace

ErrorCode code_for_repeat(Type type) {
  switch (type) {
    case Type::hash: return ErrorCode::duplicate_field;
    case Type::stream: return ErrorCode::bad_stream;
    case Type::array: return ErrorCode::bad_array;
    default: return ErrorCode::duplicate_member;
  }
}

Violation repeated(Type type, std::string_view noun, Element name) {
  return violation(code_for_repeat(type), "the {} {} appears twice", noun, quoted_element(name));
}

Violation nan_score(Element member) {
  return violation(ErrorCode::bad_score, "the score of {} is NaN", quoted_element(member));
}

RuleResult element_expiry(UnixMs expires_at_ms) {
  if (expires_at_ms >= 0) return std::nullopt;
  return violation(ErrorCode::bad_expiry, "the expiry of a field or member is negative: {}", expires_at_ms);
}

RuleResult array_size(std::uint64_t slots) {
  if (slots > 0) return std::nullopt;
  return violation(ErrorCode::bad_array, "an array needs at least one slot");
}

RuleResult array_index(std::uint64_t index) {
  if (index != UINT64_MAX) return std::nullopt;
  return violation(ErrorCode::bad_array, "an array index is at most 2^64 - 2");
}

Violation entry_out_of_order(StreamId id, StreamId before) {
  return violation(ErrorCode::stream_order, "entry IDs must ascend, or range queries miss them, but {} follows {}",
                   id_text(id), id_text(before));
}

RuleResult entry_fields(StreamId id, std::size_t names_and_values) {
  if (names_and_values > 0 && names_and_values % 2 == 0) return std::nullopt;
  return violation(ErrorCode::bad_stream, "the entry {} needs at least one field, and a value for each",
                   id_text(id));
}

RuleResult last_id(StreamId stated, const std::optional<StreamId>& of_last_entry) {
  if (!of_last_entry || stated >= *of_last_entry) return std::nullopt;
  return violation(ErrorCode::stream_order, "the stream's last ID is given as {}, but it has the entry {}",
                   id_text(stated), id_text(*of_last_entry));
}

RuleResult idempotency(const StreamIdempotency& settings) {
  const bool is_in_range = settings.window_s >= 1 && settings.window_s <= 86400 && settings.max_requests >= 1 &&
                           settings.max_requests <= 10000;
  if (is_in_range) return std::nullopt;
  return violation(ErrorCode::bad_stream,
                   "the idempotency window is 1 to 86400 seconds and its cap 1 to 10000 requests, not {} and {}",
                   settings.window_s, settings.max_requests);
}

RuleResult database(std::uint64_t db) {
  if (db <= largest_db) return std::nullopt;
  return violation(ErrorCode::db_out_of_range, "no server has a database {}", db);
}

RuleResult record(const Record& record) {
  switch (record.kind) {
    case RecordKind::key:
    case RecordKind::select_db: return database(record.db);
    case RecordKind::function: return function_library(record.text);
    case RecordKind::slot_import: return slot_import(record.slots);
    case RecordKind::aux: return aux_field(record);
    default: return std::nullopt;
  }
}

}  // namespace load_rule

RuleResult LoadedLibraries::add(std::string_view source) {
  const std::string name = parse_function_header(source).name;
  if (name.empty() || names_.insert(name).second) return std::nullopt;
  return Violation{ErrorCode::duplicate_function,
                   fmt::format("the function library {} appears twice", in_quotes(name))};
}

}  // namespace rdbkit
