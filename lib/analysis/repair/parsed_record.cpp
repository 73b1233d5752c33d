#include "lib/analysis/repair/parsed_record.hpp"

#include "lib/snapshot/contents/function_header.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

ParsedRecord::Verdict verdict_of(const Finding& finding) {
  switch (finding.code) {
    case ErrorCode::empty_collection: return ParsedRecord::Verdict::empty;
    // The writer sees to a back-length and a zipmap's form, and only the user knows what a string was meant to be.
    case ErrorCode::target_backlen:
    case ErrorCode::obsolete_form:
    case ErrorCode::dangling_prefix:
    case ErrorCode::bad_hyperloglog: return ParsedRecord::Verdict::sound;
    case ErrorCode::unsorted_zset:
    case ErrorCode::bad_expiry:
    case ErrorCode::stream_counters: return ParsedRecord::Verdict::rebuildable;
    default:
      return finding.severity == Severity::warning ? ParsedRecord::Verdict::rebuildable
                                                   : ParsedRecord::Verdict::bad;
  }
}

// KeyDB's aux fields are a sign in themselves, and Redis Enterprise's opcodes are dropped anyway.
bool has_unheralded_tag(const ParsedRecord& parsed) {
  if (parsed.context.dialect == Dialect::dragonfly || parsed.context.dialect == Dialect::keydb ||
      parsed.kind == RecordKind::aux)
    return false;
  return parsed.dialect_after == Dialect::dragonfly || (parsed.is_key() && parsed.layout == Layout::keydb_cron);
}

}  // namespace

RecordParser::RecordParser(const InputFile& file, const Resources& resources, bool is_trusted)
    : file_(file),
      is_trusted_(is_trusted),
      decoder_(Input(), "", {}),
      second_decoder_(Input(), "", {}),
      checker_(findings_, {releases().front()}, resources),
      guard_(resources.memory) {}

void RecordParser::seek(std::uint64_t offset, const Decoder::Context& context, std::uint64_t limit) {
  decoder_.restart(file_.read_from(offset, limit), context);
  checker_.watch(decoder_);
}

ParsedRecord RecordParser::next() {
  ParsedRecord parsed;
  parsed.start = offset();
  parsed.context = context();
  if (!findings_.listed().empty()) findings_ = {};
  try {
    read_into(parsed);
  } catch (const InputError& error) {
    parsed.verdict = decoder_.can_continue() ? ParsedRecord::Verdict::bad : ParsedRecord::Verdict::unreadable;
    parsed.problem = error.message();
    parsed.ran_out_of_input = error.code() == ErrorCode::truncated;
  }
  parsed.dialect_after = context().dialect;
  if (!is_trusted_ && has_unheralded_tag(parsed)) {
    parsed.verdict = ParsedRecord::Verdict::unreadable;
    parsed.problem = "a tag belongs to Dragonfly or KeyDB, which did not write this file";
  }
  parsed.end = parsed.has_end() ? offset() : parsed.start;
  if (parsed.is_key() &&
      (parsed.verdict == ParsedRecord::Verdict::bad || parsed.verdict == ParsedRecord::Verdict::rebuildable)) {
    try_rebuilding(parsed);
  }
  return parsed;
}

void RecordParser::read_into(ParsedRecord& parsed) {
  const Record* record = decoder_.next();
  if (record == nullptr) {
    parsed.problem = "the file ends before its end mark";
    return;
  }
  parsed.kind = record->kind;
  parsed.db = record->db;
  parsed.name = record->name;
  if (record->kind == RecordKind::function) parsed.name = parse_function_header(record->text).name;
  if (record->kind == RecordKind::function || is_cached_script(*record)) parsed.script = record->text;
  if (!record->module.empty()) parsed.module = record->module;
  parsed.layout = decoder_.layout();
  parsed.expires_at_ms = record->expires_at_ms;
  parsed.has_usage_hint = record->idle_s || record->frequency;
  parsed.announced_keys = record->kind == RecordKind::size_hint ? record->keys : 0;
  checker_.check(*record);
  parsed.verdict = ParsedRecord::Verdict::sound;
  if (parsed.is_key()) weigh_findings(parsed);
  if (record->kind != RecordKind::select_db) enforce(load_rule::record(*record));  // A selection is weighed later.
}

void RecordParser::weigh_findings(ParsedRecord& parsed) const {
  for (const Finding& finding : findings_.listed()) {
    const ParsedRecord::Verdict verdict = verdict_of(finding);
    if (verdict > parsed.verdict || (finding.code == ErrorCode::bad_hyperloglog && parsed.problem.empty())) {
      parsed.problem = finding.message;
    }
    parsed.verdict = std::max(parsed.verdict, verdict);
  }
}

// A value can be rebuilt if, with at most one redundant field forgiven, it is one that we would take from a user.
void RecordParser::try_rebuilding(ParsedRecord& parsed) {
  Tolerance tolerance;
  second_decoder_.restart(file_.read_from(parsed.start, parsed.end - parsed.start), parsed.context);
  second_decoder_.set_tolerance(&tolerance);
  ValueVisitor nobody;
  try {
    const Type type = second_decoder_.next()->type;
    guard_.pass(
        type, [&](ValueVisitor& guarded) { second_decoder_.read_value(guarded); }, nobody, false);
    if (tolerance.forgiven)
      parsed.verdict = guard_.elements() > 0 ? ParsedRecord::Verdict::rebuildable : ParsedRecord::Verdict::empty;
  } catch (const InputError& error) {
    if (parsed.verdict != ParsedRecord::Verdict::bad) parsed.problem = error.message();
    parsed.verdict = ParsedRecord::Verdict::bad;
  }
  second_decoder_.set_tolerance(nullptr);
}

}  // namespace rdbkit
