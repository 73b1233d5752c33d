#include "lib/snapshot/contents/load_rules.hpp"

#include <algorithm>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/contents/content_checks.hpp"
#include "lib/snapshot/contents/function_header.hpp"
#include "lib/snapshot/contents/lua_sandbox.hpp"
#include "lib/snapshot/spec/cluster.hpp"
#include "lib/snapshot/spec/format.hpp"
#include "lib/snapshot/spec/hints.hpp"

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

Violation refused_library(std::string_view source, std::string_view problem) {
  return violation(ErrorCode::bad_function, "a server refuses the function library {}: {}",
                   in_quotes(parse_function_header(source).name), problem);
}

RuleResult function_library(std::string_view source) {
  const std::optional<std::string> problem = function_problem(source);
  return problem ? RuleResult(refused_library(source, *problem)) : std::nullopt;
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
    case Type::hash:
    case Type::module: return ErrorCode::duplicate_field;  // Of a path hash.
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

Violation empty_collection(Type type, const Release& release) {
  return violation(ErrorCode::empty_collection, "the {} is empty; {} keeps such a key, and can crash on it",
                   name_of(type), release.name);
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

RuleResult path_size(std::string_view path, std::uint64_t fields) {
  if (fields > 0) return std::nullopt;
  return violation(ErrorCode::bad_module, "the path {} has no fields", in_quotes(path));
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

RuleResult LibraryNames::add(std::string_view source) {
  const std::string name = parse_function_header(source).name;
  if (name.empty() || names_.insert(name).second) return std::nullopt;
  return Violation{ErrorCode::duplicate_function,
                   fmt::format("the function library {} appears twice", in_quotes(name))};
}

ScriptLoader::Outcome ScriptLoader::load(const Record& record) {
  if (record.kind == RecordKind::function) return load_library(record.text);
  if (!is_cached_script(record) || !release_.has(Feature::loads_cached_scripts)) return {};
  const std::optional<std::string> problem = script_problem(record.text);
  if (!problem) return {};
  return {load_rule::violation(ErrorCode::bad_function,
                               "{} does not start with the cached script {}: it does not compile ({})",
                               release_.name, in_quotes(record.text, 40), *problem)};
}

ScriptLoader::Outcome ScriptLoader::load_library(std::string_view source) {
  if (RuleResult repeat = names_.add(source)) return {std::move(repeat)};
  const FunctionHeader header = parse_function_header(source);
  const std::string subject = "the function library " + in_quotes(header.name);
  if (header.engine != "lua") {
    if (release_.has(Feature::module_engines))
      return {.why_not_run = fmt::format("{} needs a module with the engine {}, so it was not run", subject,
                                         in_quotes(header.engine))};
    return {load_rule::refused_library(
        source, fmt::format("{} has no engine {}", release_.name, in_quotes(header.engine)))};
  }

  const LibraryRun run = run_library(header.body, release_);
  if (!run.is_complete)
    return {.why_not_run =
                subject + " matches a pattern as it loads that may take too long to try, so it was not run"};
  if (run.problem) return {load_rule::refused_library(source, *run.problem)};
  for (const std::string& function : run.functions) {
    const auto known = libraries_by_function_.find(lower_case(function));
    if (known == libraries_by_function_.end()) continue;
    return {load_rule::violation(ErrorCode::duplicate_function,
                                 "{} registers the function {}, and so does {}; a server does not start with both",
                                 subject, in_quotes(function), in_quotes(known->second))};
  }
  for (const std::string& function : run.functions)
    libraries_by_function_.emplace(lower_case(function), header.name);
  const std::optional<std::string_view> global = global_that_library_lacks(source, release_);
  if (!global) return {};
  return {.why_calls_fail = fmt::format("{} uses the global `{}`, which {} lacks, so calls will fail", subject,
                                        *global, release_.name)};
}

}  // namespace rdbkit
