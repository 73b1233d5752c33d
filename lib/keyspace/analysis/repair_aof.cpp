#include "lib/keyspace/analysis/repair_aof.hpp"

#include "lib/base/display.hpp"
#include "lib/keyspace/aof/command_copier.hpp"
#include "lib/keyspace/aof/matches.hpp"
#include "lib/keyspace/aof/patches.hpp"
#include "lib/keyspace/replay/load.hpp"

namespace rdbkit {
namespace {

std::string error_text(const Error& error) { return fmt::format("{}: {}", error.place().file, error.message()); }

// Its result takes the place of the AOF's own snapshot, and must outlive the AOF.
std::unique_ptr<SnapshotFile> repair_base(AofFiles& aof, RepairOptions options, RepairReport& report) {
  SnapshotFile& base = *aof.snapshot();
  std::optional<SnapshotFile> preamble;
  if (const std::uint64_t end = aof.command_files().front().start; end < base.size()) {
    File copy = File::temporary();
    base.file().read_from(0, end).drain(copy);
    preamble.emplace(std::move(copy), base.name());
  }

  options.target = nullptr;
  options.allow_loss = true;
  File repaired = File::temporary();
  std::unique_ptr<SnapshotFile> result;
  try {
    report = repair(preamble ? *preamble : base, repaired, options, [](const Loss&) {});
    result = std::make_unique<SnapshotFile>(std::move(repaired), base.name());
  } catch (const InputError& error) {
    if (error.code() == ErrorCode::unsupported_version || aof.command_bytes() == 0) throw;
    report.left_behind.push_back(error_text(error));
  }
  aof.set_snapshot(result.get());
  return result;
}

void report_files(const AofFiles& aof, RepairReport& report) {
  for (const InputError& damage : aof.wrapper_damage()) report.left_behind.push_back(error_text(damage));
  for (const CommandFile& file : aof.command_files()) {
    if (file.has_other_line_ends)
      report.notes.push_back(printable(file.file->name()) +
                             ": a copy in text mode had changed the line ends, and that was undone");
  }
  if (!aof.manifest()) return;
  for (const std::string& mend : aof.manifest()->mends) report.notes.push_back(printable(mend));
  for (const InputError& oversight : aof.manifest()->oversights())
    report.left_behind.push_back(error_text(oversight));
  report.aof->has_doubt = !aof.manifest()->mends.empty();
}

void report_gaps(const ReplayPlan& plan, CommandRepair& repair) {
  repair.commands = plan.census.commands;
  repair.gap_count = plan.history.gap_count;
  for (const History::Gap& gap : plan.history.gaps) {
    const std::string& file = plan.aof.command_files()[gap.file].file->name();
    repair.gaps.push_back(
        {file, gap.from, gap.to, describe(gap), plan.census.highest_db > 0 ? gap.assumed_db : std::nullopt});
  }
}

bool is_unknown(OtherCommand kind) { return kind == OtherCommand::unknown || kind == OtherCommand::like_a_modules; }

void copy_history(const ReplayPlan& plan, Sink& sink, const AofRepairOptions& options, RepairReport& report) {
  if (plan.aof.snapshot() != nullptr) plan.aof.snapshot()->file().read().drain(sink);
  CommandCopier copier(*options.commands);
  for_each_command(plan.aof, plan.history, plan.options, [&](const LoggedCommand& command) {
    const bool is_kept = command.spec != nullptr || options.keeps_unknown_commands ||
                         !is_unknown(classify_other_command(command.words));
    if (is_kept) copier.copy(command, command.words);
  });
  copier.finish();

  for (const auto& [name, commands] : plan.census.unrunnable) {
    const std::string subject = counted(commands.count, name + " command");
    if (is_unknown(commands.kind) && !options.keeps_unknown_commands) {
      report.left_behind.push_back(subject +
                                   ", of no module that rdbkit knows; --keep-unknown keeps such commands");
      report.aof->commands -= commands.count;
    } else {
      report.notes.push_back(subject + " kept for a server to run; the count of keys below lacks their effects");
    }
  }
}

// An AOF keeps them, since they may succeed on a server that differs from what we assume.
void report_failures(const ReplayPlan& plan, const ReplayOutcome& outcome, bool are_kept, RepairReport& report) {
  for (const auto& [name, failures] : outcome.failures) {
    const std::string text = ReplayOutcome::describe(name, failures) + "; " + advice_on_failures(plan);
    if (are_kept) {
      report.notes.push_back("in doubt, and kept for a server to try: " + text);
      report.aof->has_doubt = true;
    } else {
      report.left_behind.push_back("what a command should have done: " + text);
    }
  }
}

}  // namespace

RepairReport repair_aof(SnapshotFile& input, Sink& sink, const RepairOptions& options,
                        const AofRepairOptions& aof_options, const LossCallback& on_loss) {
  AofFiles aof(input, AofFiles::Purpose::repair);
  RepairReport report{.checksum = RepairReport::Checksum::absent};
  const std::unique_ptr<SnapshotFile> base =
      aof.snapshot() != nullptr ? repair_base(aof, options, report) : nullptr;
  report.aof.emplace();
  report_files(aof, report);

  const UnknownCommands unknown =
      aof_options.keeps_unknown_commands ? UnknownCommands::kept : UnknownCommands::left_out;
  const ReplayPlan plan(aof, aof_options.aof, unknown, *aof_options.warnings);
  refuse_patch(aof, plan.history);
  if (plan.options.matches != nullptr) plan.options.matches->check(plan.options);
  report_gaps(plan, *report.aof);
  report.file = aof.name();
  report.written_for = &plan.release();
  report.highest_db = std::max(report.highest_db, plan.census.highest_db);

  NullSink nowhere;
  File result = File::temporary();
  Sink& destination = aof_options.commands != nullptr ? nowhere : options.target != nullptr ? result : sink;
  const ReplayOutcome outcome = replay(plan, options.resources, destination);
  report.keys = outcome.keys;
  report_failures(plan, outcome, aof_options.commands != nullptr, report);
  warn_of_outcome(outcome, aof, *aof_options.warnings);
  if (aof_options.commands != nullptr) {
    copy_history(plan, sink, aof_options, report);
    return report;
  }

  for (const Loss& loss : outcome.losses)
    report.left_behind.push_back(fmt::format("{}: {}", describe_position(loss.place), loss.what));
  if (!plan.census.unrunnable.empty())
    report.left_behind.push_back(
        unrunnable_commands_text(plan.census) +
        ", which cannot be replayed; an output named .aof, without --target, keeps those of scripts and modules");
  if (options.target != nullptr) {
    SnapshotFile snapshot(std::move(result), aof.name());
    const RepairReport converted = repair(snapshot, sink, options, on_loss);
    report.keys = converted.keys;
    report.written_for = converted.written_for;
    report.dropped_for_target = converted.dropped_for_target;
  }
  return report;
}

}  // namespace rdbkit
