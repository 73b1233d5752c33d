#include "lib/analysis/repair/piece.hpp"

#include "lib/snapshot/contents/function_header.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {
namespace {

Piece::Verdict verdict_of(const Finding& finding) {
  switch (finding.code) {
    case ErrorCode::empty_collection: return Piece::Verdict::empty;
    // The writer sees to a back-length and a zipmap's form, and only the user knows what a string was meant to be.
    case ErrorCode::target_backlen:
    case ErrorCode::obsolete_form:
    case ErrorCode::dangling_prefix:
    case ErrorCode::bad_hyperloglog: return Piece::Verdict::sound;
    case ErrorCode::unsorted_zset:
    case ErrorCode::bad_expiry:
    case ErrorCode::stream_counters: return Piece::Verdict::rebuildable;
    default: return finding.severity == Severity::warning ? Piece::Verdict::rebuildable : Piece::Verdict::bad;
  }
}

// KeyDB's aux fields are a sign in themselves, and Redis Enterprise's opcodes are dropped anyway.
bool has_unheralded_tag(const Piece& piece) {
  if (piece.context.dialect == Dialect::dragonfly || piece.context.dialect == Dialect::keydb ||
      piece.kind == RecordKind::aux)
    return false;
  return piece.dialect_after == Dialect::dragonfly || (piece.is_key() && piece.layout == Layout::keydb_cron);
}

}  // namespace

PieceReader::PieceReader(const InputFile& file, const Resources& resources, bool is_trusted)
    : file_(file),
      is_trusted_(is_trusted),
      decoder_(Input(), "", {}),
      second_decoder_(Input(), "", {}),
      checker_(findings_, {releases().front()}, resources),
      guard_(resources.memory) {}

void PieceReader::seek(std::uint64_t offset, const Decoder::Context& context, std::uint64_t limit) {
  decoder_.restart(file_.read_from(offset, limit), context);
  checker_.watch(decoder_);
}

Piece PieceReader::next() {
  Piece piece;
  next(piece);
  return piece;
}

void PieceReader::next(Piece& piece) {
  piece.start = offset();
  piece.context = context();
  piece.verdict = Piece::Verdict::unreadable;
  piece.ran_out_of_input = false;
  piece.problem.clear();
  piece.kind.reset();
  piece.db = 0;
  piece.name.clear();
  piece.script.clear();
  piece.module.clear();
  piece.layout = Layout::string;
  piece.expires_at_ms.reset();
  piece.has_usage_hint = false;
  piece.announced_keys = 0;
  if (!findings_.listed().empty()) findings_ = {};
  try {
    read_into(piece);
  } catch (const InputError& error) {
    piece.verdict = decoder_.can_continue() ? Piece::Verdict::bad : Piece::Verdict::unreadable;
    piece.problem = error.message();
    piece.ran_out_of_input = error.code() == ErrorCode::truncated;
  }
  piece.dialect_after = context().dialect;
  if (!is_trusted_ && has_unheralded_tag(piece)) {
    piece.verdict = Piece::Verdict::unreadable;
    piece.problem = "a tag belongs to Dragonfly or KeyDB, which did not write this file";
  }
  piece.end = piece.has_end() ? offset() : piece.start;
  if (piece.is_key() && (piece.verdict == Piece::Verdict::bad || piece.verdict == Piece::Verdict::rebuildable)) {
    try_rebuilding(piece);
  }
}

void PieceReader::read_into(Piece& piece) {
  const Record* record = decoder_.next();
  if (record == nullptr) {
    piece.problem = "the file ends before its end mark";
    return;
  }
  piece.kind = record->kind;
  piece.db = record->db;
  piece.name = record->name;
  if (record->kind == RecordKind::function) piece.name = parse_function_header(record->text).name;
  if (record->kind == RecordKind::function || is_cached_script(*record)) piece.script = record->text;
  if (!record->module.empty()) piece.module = record->module;
  piece.layout = decoder_.layout();
  piece.expires_at_ms = record->expires_at_ms;
  piece.has_usage_hint = record->idle_s || record->frequency;
  piece.announced_keys = record->kind == RecordKind::size_hint ? record->keys : 0;
  checker_.check(*record);
  piece.verdict = Piece::Verdict::sound;
  if (piece.is_key()) weigh_findings(piece);
  if (record->kind != RecordKind::select_db) enforce(load_rule::record(*record));  // A selection is weighed later.
}

void PieceReader::weigh_findings(Piece& piece) const {
  for (const Finding& finding : findings_.listed()) {
    const Piece::Verdict verdict = verdict_of(finding);
    if (verdict > piece.verdict || (finding.code == ErrorCode::bad_hyperloglog && piece.problem.empty())) {
      piece.problem = finding.message;
    }
    piece.verdict = std::max(piece.verdict, verdict);
  }
}

// A value can be rebuilt if, with at most one redundant field forgiven, it is one that we would take from a user.
void PieceReader::try_rebuilding(Piece& piece) {
  Tolerance tolerance;
  second_decoder_.restart(file_.read_from(piece.start, piece.end - piece.start), piece.context);
  second_decoder_.set_tolerance(&tolerance);
  ValueVisitor nobody;
  try {
    const Type type = second_decoder_.next()->type;
    guard_.pass(
        type, [&](ValueVisitor& guarded) { second_decoder_.read_value(guarded); }, nobody, false);
    if (tolerance.forgiven)
      piece.verdict = guard_.elements() > 0 ? Piece::Verdict::rebuildable : Piece::Verdict::empty;
  } catch (const InputError& error) {
    if (piece.verdict != Piece::Verdict::bad) piece.problem = error.message();
    piece.verdict = Piece::Verdict::bad;
  }
  second_decoder_.set_tolerance(nullptr);
}

}  // namespace rdbkit
