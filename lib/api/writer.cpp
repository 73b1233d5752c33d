#include <utility>

#include <rdbkit/writer.hpp>

#include "lib/base/display.hpp"
#include "lib/io/output_file.hpp"
#include "lib/snapshot/contents/load_rules.hpp"
#include "lib/snapshot/encode/encoder.hpp"
#include "lib/snapshot/records/key_census.hpp"
#include "lib/snapshot/records/value_guard.hpp"

namespace rdbkit {
namespace {

OutputPlan plan_for(const WriterOptions& options) {
  return plan_output(
      {.release = &release_named(options.target), .is_target = true, .settings = Settings::of(options.settings)});
}

}  // namespace

struct Writer::State {
  State(const std::string& path, const WriterOptions& options)
      : plan(plan_for(options)), file(path, {.replace = options.replace}) {}

  void write(const Record& record, const Value& value) {
    if (!plan.keeps(record)) return;
    if (record.kind == RecordKind::command) fail(ErrorCode::data_loss, "a snapshot cannot hold a command");
    enforce(load_rule::record(record));
    if (!whole_loss(record, *plan.release)) enforce(scripts.load(record).refusal);
    if (record.kind == RecordKind::key) note_key(record);
    const Type type = record.kind == RecordKind::key ? record.type : Type::module;
    const Value nothing = [](ValueVisitor&) {};
    const LostParts losses = encoder.write(
        out, record, {[&](ValueVisitor& visitor) { guard.pass(type, value ? value : nothing, visitor, false); }});
    const bool is_empty = record.kind == RecordKind::key && is_collection(record.type) && guard.elements() == 0;
    if (is_empty && !plan.release->has(Feature::skips_empty_collections))
      throw_violation(load_rule::empty_collection(record.type, *plan.release));
    if (!losses.empty()) fail(ErrorCode::data_loss, "{} cannot hold {}", plan.release->name, losses.front().what);
  }

  void note_key(Record key) {
    if (db != key.db) out.write(select_bytes(key.db));
    db = key.db;
    key.offset = out.position();
    keys.add(key);
    keys.commit();
  }

  void finish() {
    const KeyCensus::Duplicates duplicates = census.find_duplicates(1);
    if (duplicates.count > 0) {
      const Place& place = duplicates.earliest.front().place;
      throw_error(ErrorCode::duplicate_key, "the key is given twice", Place{.db = place.db, .key = place.key});
    }
    out.flush();
    frame.finish();
    file.commit();
  }

  void begin_step() {
    if (spent) fail(ErrorCode::bad_argument, "the writer is used after an error or finish()");
    spent = true;
  }

  OutputPlan plan;
  OutputFile file;
  SnapshotFrame frame{file, plan};
  Output out{frame};
  Encoder encoder{plan};
  MemoryBudget memory;
  ValueGuard guard{memory};
  KeyCensus census{1, memory.side_join(), {}};
  KeyCensus::Batch keys{census};
  ScriptLoader scripts{*plan.release};
  std::optional<std::uint64_t> db;
  bool spent = false;
};

Writer::Writer(const std::filesystem::path& path, const WriterOptions& options)
    : state_(std::make_unique<State>(path.string(), options)) {}
Writer::Writer(Writer&&) noexcept = default;
Writer& Writer::operator=(Writer&&) noexcept = default;
Writer::~Writer() = default;

void Writer::write(const Record& record, const Value& value) {
  state_->begin_step();
  try {
    state_->write(record, value);
  } catch (Error& error) {
    if (record.kind == RecordKind::key) error.add_place({.db = record.db, .key = std::string(record.name)});
    throw;
  }
  state_->spent = false;
}

void Writer::finish() {
  state_->begin_step();
  state_->finish();
}

}  // namespace rdbkit
