#include "snapshot/encode/load_check.hpp"

#include <utility>

#include "snapshot/encode/loss.hpp"
#include "snapshot/spec/hints.hpp"
#include "snapshot/spec/module_types.hpp"

namespace rdbkit {

ForwardingVisitor* LoadCheck::Batch::start(const Record& record, const RecordReader& reader) {
  watched_type_.reset();
  const bool is_plain_key = record.kind == RecordKind::key && record.type <= Type::hash;
  if (!is_plain_key && whole_loss(record, check_.options_.release)) return nullptr;
  if (!is_plain_key || record.db != latest_db_) {
    if (const RuleResult broken = load_rule::record(record)) throw_violation(*broken, reader.place());
    note_needs(record);
    note_script(record, reader);
  }
  // A server takes the last of an array's repeats.
  if (record.kind != RecordKind::key || record.type == Type::string || record.type == Type::array) return nullptr;
  // A list has only to be counted, and JSON has been searched for repeats as it was read.
  const bool may_repeat = record.type != Type::list && (reader.offset_in_snapshot() || record.type == Type::module);
  if (!may_repeat && check_.options_.release.has(Feature::skips_empty_collections)) return nullptr;
  watched_type_ = record.type;
  members_.start(record);
  return &members_;
}

void LoadCheck::Batch::finish(const RecordReader& reader) {
  if (!watched_type_) return;
  if (const RuleResult broken = members_.finish()) throw_violation(*broken, reader.place());
  const Options& options = check_.options_;
  const bool is_empty = is_collection(*watched_type_) && members_.elements() == 0;
  if (is_empty && !options.is_for_commands && !options.release.has(Feature::skips_empty_collections)) {
    throw_violation(load_rule::empty_collection(*watched_type_, options.release), reader.place());
  }
}

void LoadCheck::Batch::note_needs(const Record& record) {
  const Options& options = check_.options_;
  if (record.kind == RecordKind::key) latest_db_ = record.db;
  if (!options.is_target) return;
  Warnings& warnings = check_.warnings_;
  if (record.kind == RecordKind::key && record.db >= default_databases && !options.is_for_commands) {
    warnings.add({fmt::format("a server with the default of {} databases will not start, since keys are in",
                              default_databases),
                  "raise `databases` there"},
                 fmt::format("database {}", record.db), UINT64_MAX - record.db);
  }
  if (record.kind == RecordKind::slot_import && !options.is_for_commands) {
    warnings.add({"the snapshot has a slot import, so only a cluster node will start with it", ""});
  }
  if (record.module.empty() || record.module == latest_module_ || is_foreign_type(record.module)) return;
  latest_module_ = record.module;
  if (comes_with(options.release, record.module)) return;
  constexpr std::size_t most_modules_shown = 10;
  warnings.add({fmt::format("{} does not come with the modules that this data needs", options.release.name),
                "load them there, or leave their data out with --drop-module NAME", most_modules_shown},
               describe_module(record.module));
}

void LoadCheck::Batch::note_script(const Record& record, const RecordReader& reader) {
  const Options& options = check_.options_;
  const bool is_script_in_file = is_cached_script(record) && !options.is_for_commands;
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
  for (Script& script : std::exchange(scripts_, {})) {
    ScriptLoader::Outcome outcome =
        check_.scripts_.load({.kind = script.kind, .name = script.name, .text = script.text});
    if (outcome.refusal) throw_violation(*outcome.refusal, script.place);
    if (!outcome.doubt.empty()) check_.warnings_.add({std::move(outcome.doubt), ""});
  }
}

}  // namespace rdbkit
