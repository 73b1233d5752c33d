#include "lib/keyspace/replay/load.hpp"

#include "lib/base/display.hpp"
#include "lib/keyspace/aof/patches.hpp"

namespace rdbkit {
namespace {

class AofLoader {
 public:
  AofLoader(SnapshotFile& input, const LoadOptions& options) : input_(input), options_(options) {}

  std::unique_ptr<PlannedAof> run() {
    check_manifest();
    if (options_.aof.snapshot_alone && input_.writer() != nullptr) {
      input_.set_trailers_aside();
      return nullptr;
    }
    if (options_.aof.snapshot_alone && (!input_.manifest() || input_.manifest()->base.empty()))
      fail_in({.file = input_.given_name()}, ErrorCode::not_rdb,
              "this AOF is all commands, so it has no snapshot to take alone");

    auto planned = std::make_unique<PlannedAof>(input_, options_.aof, *options_.warnings);
    const ReplayPlan& plan = planned->plan;
    refuse_patch(plan.aof, plan.history);
    check_framing(plan);
    if (options_.is_for_aof && options_.needs_replay_for.empty() && plan.census.has_module_commands()) {
      check_can_be_passed_on(plan);
      return planned;
    }
    replace_by_replay(plan);
    return nullptr;
  }

 private:
  void replace_by_replay(const ReplayPlan& plan) {
    const AofFiles& aof = plan.aof;
    check_commands_can_run(plan, plan.census);
    if (options_.needs_save_time && plan.census.commands > 0 && !plan.history.last_time) {
      fail_in({.file = aof.name()}, ErrorCode::bad_argument,
              "--shift-expiry age: the AOF has no timestamps, so it does not say when it ends; give its age, such "
              "as --shift-expiry 30d");
    }
    if (options_.is_for_server) warn_of_server_needs(plan);
    if (plan.census.commands == 0 && aof.snapshot() != nullptr && options_.aof.written_by == nullptr) return;
    if (aof.command_bytes() == 0 && aof.snapshot() == nullptr)
      options_.warnings->add({fmt::format("{} is empty", aof.name()), ""});

    File snapshot = File::temporary();
    const ReplayOutcome outcome = replay(plan, options_.resources, snapshot);
    for (const Loss& loss : outcome.losses)
      options_.losses.add({loss.kind, loss.place, fmt::format("{} cannot hold {}", loss.holder, loss.what),
                           "--written-by chooses another release"});
    check_failures(plan, outcome.failures);
    warn_of_outcome(outcome, aof, *options_.warnings);
    input_.replace_by_replay(std::move(snapshot));
  }

  void check_can_be_passed_on(const ReplayPlan& plan) const {
    CommandCensus unknown = plan.census;
    std::erase_if(unknown.unrunnable, [](const auto& named) { return named.second.kind != OtherCommand::unknown; });
    check_commands_can_run(plan, unknown);
    check_failures(plan, failures_from_skipping(plan, options_.resources));

    CommandCensus passed = plan.census;
    std::erase_if(passed.unrunnable, [](const auto& named) { return named.second.kind == OtherCommand::unknown; });
    options_.warnings->add({fmt::format("{} passed on for a server to run", unrunnable_commands_text(passed)),
                            "it needs the same modules"});
    if (!plan.census.skipped.empty()) {
      options_.warnings->add(
          {"after --skip-command, a command on a module's key may fail, and the server will not say so",
           "check the keys that were written since"});
    }
    warn_of_databases(plan);
  }

  std::string input_word() const {
    const std::string& name = input_.given_name();
    if (name == standard_input_name) return "FILE";
    return shell_word(name.starts_with('-') ? "./" + name : name);
  }

  std::string repair_advice() const {
    return fmt::format("`rdbkit repair {} -o repaired.aof` keeps every whole command", input_word());
  }

  std::string advice_on_modules(const ReplayPlan& plan) const {
    const std::string command = command_that_passes_on(plan, input_word(), options_.losses.allowed());
    std::string way = fmt::format(
        "`{}` passes them on, and a server with their modules can load that, and SAVE a snapshot", command);
    if (!options_.is_for_aof) return way;
    return fmt::format("{} needs a replay, so do that on a snapshot: {}", options_.needs_replay_for, way);
  }

  void check_manifest() const {
    for (const InputError& oversight : input_.manifest().value_or(Manifest()).oversights())
      options_.losses.add({LossKind::aof_files, oversight.place(), oversight.message(), repair_advice()});
  }

  void check_failures(const ReplayPlan& plan, const ReplayOutcome::FailuresByName& all) const {
    const std::string occasion = plan.census.skipped.empty() ? "" : "after --skip-command, ";
    for (const auto& [name, failures] : all) {
      options_.losses.add({LossKind::failed_commands, failures.place(plan.aof),
                           occasion + ReplayOutcome::describe(name, failures), advice_on_failures(plan)});
    }
  }

  void check_framing(const ReplayPlan& plan) const {
    const std::vector<CommandFile>& files = plan.aof.command_files();
    for (const CommandFile& file : files) {
      if (!file.has_other_line_ends) continue;
      fail_in({.file = file.file->name(), .offset = file.start}, ErrorCode::bad_command,
              "the lines do not end in CR LF, as after a copy in text mode by Git or FTP; {}", repair_advice());
    }
    for (const History::Gap& gap : plan.history.gaps) {
      const Place place{.file = files[gap.file].file->name(), .offset = gap.from};
      const bool is_in_last_file = gap.file + 1 == files.size();
      if (!gap.looks_torn || !is_in_last_file)
        fail_in(place, ErrorCode::bad_command, "{}; {}", gap.cause, repair_advice());
      const std::string what = fmt::format("{} ({})", gap.cause, counted(gap.to - gap.from, "byte"));
      if (gap.reaches_end) {
        options_.losses.add({LossKind::torn_tail, place, what,
                             "a crash leaves such a torn tail, and so does a server that is still writing"});
      } else {
        options_.losses.add({LossKind::unreplayed_commands, place, what, repair_advice()});
      }
    }
  }

  void check_commands_can_run(const ReplayPlan& plan, const CommandCensus& census) const {
    if (census.unrunnable.empty()) return;
    Occurrences all;
    bool needs_server = false;
    bool may_be_renamed = false;
    for (const auto& [name, commands] : census.unrunnable) {
      all.add(commands.file, commands.offset, commands.count);
      needs_server |= commands.kind != OtherCommand::unknown;
      const bool is_unknown_name = commands.kind == OtherCommand::unknown && !commands.has_wrong_arity;
      may_be_renamed |= is_unknown_name || commands.kind == OtherCommand::like_a_modules;
    }
    std::string advice =
        needs_server ? "a server that has their scripts and modules can load a copy of the AOF, and SAVE a snapshot"
                     : repair_advice();
    if (census.has_module_commands()) advice = advice_on_modules(plan);
    if (may_be_renamed)
      advice =
          "if the server had `rename-command`, give `convert` the names with --set 'rename-command=OLD NEW'; "
          "otherwise " +
          advice;
    options_.losses.add({LossKind::unreplayed_commands, all.place(plan.aof),
                         unrunnable_commands_text(census) + " cannot be replayed", advice});
  }

  void warn_of_databases(const ReplayPlan& plan) const {
    if (plan.census.highest_db >= default_databases)
      options_.warnings->add({fmt::format("{} uses database {}", plan.aof.name(), plan.census.highest_db),
                              fmt::format("a server needs `databases {}` or more", plan.census.highest_db + 1)});
  }

  void warn_of_server_needs(const ReplayPlan& plan) const {
    warn_of_databases(plan);
    if (options_.aof.written_by != nullptr || plan.aof.snapshot() != nullptr || plan.aof.manifest()) return;
    options_.warnings->add({fmt::format("{} does not say which release wrote it, so the output is for {}",
                                        plan.aof.name(), plan.release().name),
                            "for an older server, add --target"});
  }

  SnapshotFile& input_;
  const LoadOptions& options_;
};

}  // namespace

std::string unrunnable_commands_text(const CommandCensus& census) {
  constexpr std::size_t max_shown = 20;
  std::string text;
  std::size_t shown = 0;
  for (const auto& [name, commands] : census.unrunnable) {
    if (++shown > max_shown) return text + " and others";
    text += (text.empty() ? "" : ", ") + counted(commands.count, name + " command");
    if (commands.has_wrong_arity) text += " with the wrong number of arguments";
  }
  return text;
}

std::string advice_on_failures(const ReplayPlan& plan) {
  if (!plan.census.skipped.empty()) return "--until-offset gives the data as it was before";
  if (!plan.census.unrunnable.empty() || plan.history.gap_count > 0)
    return "that may follow from the commands that were left out";
  return fmt::format(
      "a server logs only commands that succeed, so the AOF has been altered, or its server was not like {} with "
      "these "
      "settings; try --written-by or --set, or let such a server load a copy and SAVE a snapshot",
      plan.release().name);
}

void warn_of_outcome(const ReplayOutcome& outcome, const AofFiles& aof, Warnings& warnings) {
  for (const auto& [name, failures] : outcome.server_failures) {
    const Place place = failures.place(aof);
    warnings.add({fmt::format("{}: {}: {}{}", place.file, describe_position(place),
                              ReplayOutcome::describe(name, failures), as_on_a_server),
                  ""});
  }
  if (outcome.relative_expiries > 0) {
    warnings.add({fmt::format("{}: {} logged as a duration, which counts from now, as on a server that loads it",
                              aof.name(), counted(outcome.relative_expiries, "expiry")),
                  ""});
  }
}

void check_is_whole_aof(const SnapshotFile& input, const AofOptions& options, InputLosses& losses) {
  if (input.manifest() || options.snapshot_alone) return;
  if (const std::optional<InputLoss> others = other_files_of_aof(input.name())) losses.add(*others);
}

std::unique_ptr<PlannedAof> load_if_aof(SnapshotFile& input, const LoadOptions& options) {
  check_is_whole_aof(input, options.aof, options.losses);
  if (input.is_aof()) return AofLoader(input, options).run();
  if (options.aof.snapshot_alone) input.set_trailers_aside();
  return nullptr;
}

}  // namespace rdbkit
