#include "lib/snapshot/encode/load_check.hpp"

#include <utility>

#include "lib/modules/module_types.hpp"
#include "lib/snapshot/encode/loss.hpp"
#include "lib/snapshot/spec/hints.hpp"

namespace rdbkit {

bool LoadCheck::refuses_empty_collections() const {
  return options_.output == Output::snapshot && !options_.release.has(Feature::skips_empty_collections);
}

void LoadCheck::check_database(std::uint64_t db, const Place& place) const {
  if (options_.output == Output::values) return;
  const std::string other_ways = fmt::format("move its keys with --map-db {}=0, or choose others with --db", db);
  if (options_.is_for_cluster) {
    const bool can_have_more = options_.release.has(Feature::cluster_databases);
    if (db < (can_have_more ? static_cast<std::uint64_t>(options_.settings.cluster_databases) : 1)) return;
    fail_in(place, ErrorCode::bad_argument, "a cluster node has no database {}; {}{}", db, other_ways,
            can_have_more ? fmt::format("; if yours has, add --set cluster-databases={}", db + 1) : "");
  }
  if (db < static_cast<std::uint64_t>(options_.settings.databases)) return;
  if (options_.output == Output::commands) {
    fail_in(place, ErrorCode::bad_argument,
            "a server with {} databases refuses to select database {}, and would put its keys into another; {}; if "
            "yours has more, add --set databases={}",
            options_.settings.databases, db, other_ways, db + 1);
  }
  if (!options_.is_target) return;
  warnings_.add(
      {fmt::format("a server with {} databases will not start, since keys are in", options_.settings.databases),
       "raise `databases` there"},
      fmt::format("database {}", db), UINT64_MAX - db);
}

ForwardingVisitor* LoadCheck::Batch::start(const Record& record, const RecordReader& reader) {
  watched_type_.reset();
  const bool is_plain_key = record.kind == RecordKind::key && record.type <= Type::hash;
  const bool may_be_left_out = !is_plain_key && check_.options_.output != Output::plain_copy;
  if (may_be_left_out && whole_loss(record, check_.options_.release, check_.options_.writer)) return nullptr;
  if (!is_plain_key || record.db != latest_db_) check_record(record, reader);
  // A server takes the last of an array's repeats.
  if (record.kind != RecordKind::key || record.type == Type::string || record.type == Type::array) return nullptr;
  if (!RepeatCheck::may_have_repeats(record, reader) && !check_.refuses_empty_collections()) return nullptr;
  watched_type_ = record.type;
  return &repeats_.start(record, reader);
}

void LoadCheck::Batch::finish(const RecordReader& reader, bool is_last_part) {
  if (!watched_type_) return;
  repeats_.finish(reader, is_last_part);
  if (check_.refuses_empty_collections() && is_collection(*watched_type_) && repeats_.elements() == 0)
    throw_violation(load_rule::empty_collection(*watched_type_, check_.options_.release), reader.place());
}

void LoadCheck::Batch::check_record(const Record& record, const RecordReader& reader) {
  if (const RuleResult broken = load_rule::record(record)) throw_violation(*broken, reader.place());
  if (record.kind == RecordKind::key && record.db != latest_db_) {
    check_.check_database(record.db, reader.place());
    latest_db_ = record.db;
  }
  note_needs(record);
  note_script(record, reader);
}

void LoadCheck::Batch::note_needs(const Record& record) {
  const Options& options = check_.options_;
  if (!options.is_target) return;
  Warnings& warnings = check_.warnings_;
  if (record.kind == RecordKind::slot_import && check_.is_for_file() && !options.is_for_cluster)
    warnings.add({"the snapshot has a slot import, so only a cluster node will start with it", ""});
  if (record.module.empty() || record.module == latest_module_ || is_foreign_type(record.module)) return;
  latest_module_ = record.module;
  if (comes_with(options.release, record.module)) return;
  constexpr std::size_t max_modules_shown = 10;
  warnings.add({fmt::format("{} does not come with the modules that this data needs", options.release.name),
                "load them there, or leave their data out with --drop-module NAME", max_modules_shown},
               describe_module(record.module));
}

void LoadCheck::Batch::note_script(const Record& record, const RecordReader& reader) {
  const Options& options = check_.options_;
  // Those of a plain copy may be for Dragonfly, whose Lua is a later one than ours.
  const bool is_script_in_file = is_cached_script(record) && options.output == Output::snapshot;
  if (is_script_in_file && !options.release.has(Feature::loads_cached_scripts)) {
    check_.warnings_.add(
        {fmt::format("{} does not load cached scripts from a snapshot, so EVALSHA will not find them",
                     options.release.name),
         "the output of --to resp loads them"});
  }
  if (is_script_in_file || record.kind == RecordKind::function) {
    scripts_.push_back({record.kind, std::string(record.name), std::string(record.text), reader.place()});
  }
}

void LoadCheck::Batch::commit() {
  repeats_.commit();
  for (Script& script : std::exchange(scripts_, {})) {
    ScriptLoader::Outcome outcome =
        check_.scripts_.load({.kind = script.kind, .name = script.name, .text = script.text});
    if (outcome.refusal) throw_violation(*outcome.refusal, script.place);
    if (!outcome.why_not_run.empty()) check_.warnings_.add({std::move(outcome.why_not_run), ""});
    if (!outcome.why_calls_fail.empty()) check_.warnings_.add({std::move(outcome.why_calls_fail), ""});
  }
}

}  // namespace rdbkit
