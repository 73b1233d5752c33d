#include "lib/keyspace/analysis/validate_aof.hpp"

#include "lib/base/display.hpp"
#include "lib/keyspace/replay/load.hpp"
#include "lib/keyspace/replay/replay.hpp"

namespace rdbkit {
namespace {

class AofChecker {
 public:
  AofChecker(const ReplayPlan& plan, const ValidateParams& options, ValidationReport& report)
      : plan_(plan), aof_(plan.aof), options_(options), report_(report) {}

  void check_files() {
    for (const InputError& oversight : aof_.manifest().value_or(Manifest()).oversights())
      report_.findings.add(oversight);
    for (const CommandFile& file : aof_.command_files()) {
      if (!file.has_other_line_ends) continue;
      add(Severity::error, ErrorCode::text_mode_copy, {.file = file.file->name(), .offset = file.start},
          "the lines do not end in CR LF, as after a copy in text mode by Git (autocrlf) or FTP; a server refuses "
          "that, and `repair` undoes it");
    }
    for (const History::Gap& gap : plan_.history.gaps) {
      add(Severity::error, ErrorCode::bad_command,
          {.file = aof_.command_files()[gap.file].file->name(), .offset = gap.from},
          gap.cause + consequence_of(gap));
    }
    report_.findings.count_unlisted_errors(plan_.history.gap_count - plan_.history.gaps.size());
    if (const std::optional<Place>& place = plan_.history.stray_exec)
      add(Severity::warning, ErrorCode::bad_command, *place,
          "this EXEC has no MULTI, so the commands before it may be half a transaction");
    if (const std::optional<Place>& place = plan_.history.bad_timestamp)
      add(Severity::warning, ErrorCode::bad_command, *place,
          "this timestamp is damaged, or earlier than the one before, so --until may stop in the wrong place");
  }

  void check_commands() {
    for (const auto& [name, commands] : plan_.census.unrunnable) check_unrunnable(name, commands);
    const std::uint64_t databases = options_.databases.value_or(options_.is_for_cluster ? 1 : default_databases);
    if (plan_.census.highest_db < databases) return;
    const bool is_known = options_.databases || options_.is_for_cluster;
    add(is_known ? Severity::error : Severity::warning, ErrorCode::db_out_of_range,
        plan_.census.first_use_of_highest_db.place(aof_),
        fmt::format(
            "a server with {} skips this command, which names database {}, and so puts keys in the wrong one",
            counted(databases, "database"), plan_.census.highest_db));
  }

  void check_target(const Release& target) {
    const auto lacks = [&](const Place& place, std::string_view what) {
      add(Severity::error, ErrorCode::target_version, place, fmt::format("{} lacks {}", target.name, what));
    };
    if (aof_.manifest() && !target.has(Feature::aof_folders))
      lacks({}, "AOF folders, and would start without this one");
    if (plan_.history.first_time && !target.has(Feature::aof_folders)) lacks({}, "timestamps in an AOF");
    if (aof_.snapshot() != nullptr && !target.has(Feature::aof_preambles))
      lacks({}, "snapshots at the start of an AOF");
    for (const CommandCensus::Need& need : plan_.census.needs()) {
      if (!need.is_met_by(target))
        lacks(need.place(aof_), fmt::format("{}, which the AOF has {}", need.what, counted(need.count, "time")));
    }
  }

  void check_replay() {
    File result = File::temporary();
    NullSink nowhere;
    const ReplayOutcome outcome =
        replay(plan_, options_.resources, options_.target != nullptr ? static_cast<Sink&>(result) : nowhere);
    report_.keys = outcome.keys;
    check_failures(outcome);
    if (options_.target == nullptr) return;
    SnapshotFile snapshot(std::move(result), aof_.name());
    report_.conversion_losses = validate(snapshot, options_).conversion_losses;
    if (report_.aof->unreplayed_commands > 0) report_.conversion_losses.add(LossKind::unreplayed_commands);
    if (!outcome.failures.empty()) report_.conversion_losses.add(LossKind::failed_commands);
  }

 private:
  void add(Severity severity, ErrorCode code, Place place, std::string message) {
    report_.findings.add({severity, code, std::move(place), std::move(message)});
  }

  void check_failures(const ReplayOutcome& outcome) {
    for (const auto& [name, failures] : outcome.server_failures) {
      add(Severity::warning, ErrorCode::bad_command, failures.place(aof_),
          ReplayOutcome::describe(name, failures).append(as_on_a_server));
      report_.aof->failed_commands += failures.count;
    }
    // A server runs the commands that we have left out, and then need not fail.
    const bool has_run_all = plan_.census.skipped.empty() && plan_.census.unrunnable.empty();
    for (const auto& [name, failures] : outcome.failures) {
      report_.findings.add({.severity = has_run_all ? Severity::error : Severity::warning,
                            .code = ErrorCode::bad_command,
                            .place = failures.place(aof_),
                            .message = ReplayOutcome::describe(name, failures) + "; " + advice_on_failures(plan_),
                            .is_failed_command = true});
      report_.aof->failed_commands += failures.count;
    }
  }

  std::string consequence_of(const History::Gap& gap) const {
    if (!gap.looks_torn) return "";
    if (gap.file + 1 < aof_.command_files().size()) return "; a server refuses that in any file but the last";
    return gap.reaches_end ? "; a server drops this torn tail, and starts"
                           : "; a server would drop them all, as a torn tail";
  }

  void check_unrunnable(const std::string& name, const CommandCensus::Unrunnable& commands) {
    report_.aof->unreplayed_commands += commands.count;
    const Place place = commands.place(aof_);
    const std::string subject = commands.count == 1 ? name : fmt::format("{} ({} times)", name, commands.count);
    if (commands.has_wrong_arity) {
      add(Severity::error, ErrorCode::bad_command, place,
          subject + " has the wrong number of arguments; Valkey 9.1 stops there, and others may crash");
    } else if (commands.kind == OtherCommand::unknown) {
      add(Severity::error, ErrorCode::bad_command, place,
          subject + " is no command; a server stops there, unless a module or `rename-command` gives it one");
    } else if (commands.kind == OtherCommand::like_a_modules) {
      add(Severity::warning, ErrorCode::bad_command, place,
          subject + " is of no module that rdbkit knows; a server without that module stops there");
      report_.modules.insert(name);
    } else if (commands.kind == OtherCommand::of_known_module) {
      report_.modules.emplace(module_of_command(name));
    }
  }

  const ReplayPlan& plan_;
  const AofFiles& aof_;
  const ValidateParams& options_;
  ValidationReport& report_;
};

// Its findings name their file, since the report is about all of them.
ValidationReport validate_base(SnapshotFile& base, ValidateParams options) {
  options.strict = false;
  options.checks_modules = false;
  ValidationReport report = validate(base, options);
  report.findings.set_file(base.name());
  return report;
}

}  // namespace

ValidationReport validate_aof(SnapshotFile& input, const ValidateParams& options, const AofOptions& aof_options,
                              Warnings& warnings) {
  if (aof_options.snapshot_alone && input.writer() != nullptr) {
    input.set_trailers_aside();
    return validate(input, options);
  }
  const AofFiles aof(input, AofFiles::Purpose::check);
  ValidationReport report{.wrapping = input.wrapping(), .read_to_end = true, .target = options.target};
  if (aof.snapshot() != nullptr) report = validate_base(input, options);
  report.file = aof.name();
  const bool has_sound_base = report.valid() || report.conversion_helps();

  const ReplayPlan plan(aof, aof_options, UnknownCommands::kept, warnings);
  report.aof = {.read_as = std::string(plan.release().name),
                .commands = plan.census.commands,
                .first_time_ms = plan.history.first_time,
                .last_time_ms = plan.history.last_time};
  AofChecker checker(plan, options, report);
  checker.check_files();
  checker.check_commands();
  if (options.target != nullptr) checker.check_target(*options.target);
  if (has_sound_base) checker.check_replay();
  check_modules(report, &plan.release());
  if (options.strict) report.findings.make_all_errors();
  return report;
}

}  // namespace rdbkit
