#include <csignal>

#include "formats/server/follow/report.hpp"
#include "formats/server/report.hpp"
#include "lib/base/fail.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/stop_signal.hpp"
#include "tools/cli/terminal.hpp"
#include "tools/jobs/restore.hpp"

namespace rdbkit {
namespace {

struct RestoreArguments : RestoreRequest {
  bool json = false;
};

// For people, a line comes only if it says something new.
void print_status(const FollowStatus& status, bool as_json, std::string& last_line) {
  const std::string line = follow_status_text(status);
  if (!as_json && std::exchange(last_line, line) == line) return;
  try {
    print_report(Stream::output,
                 [&](Output& out) { as_json ? write_follow_status_json(out, status) : out.write(line); });
  } catch (const SystemError&) {
    return;  // A move must not break off because nobody watches it.
  }
}

void write_report(Output& out, const RestoreArguments& given, const RestoreResult& result) {
  const bool is_finished = !result.interruption;
  if (given.json) {
    return write_restore_json(out, result.report, given.sending, is_finished, [&](JsonObject& object) {
      if (given.follows)
        object.number("applied_writes", result.followed.applied_writes)
            .number("own_keys", result.followed.own_keys);
    });
  }
  std::string text = restore_text(result.report, given.sending, result.url, is_finished);
  if (given.follows) text += follow_text(result.followed, is_finished);
  out.write(fitted(text, Stream::output));
}

ExitStatus restore_command(RestoreArguments& given) {
  take_seed_from_environment(given.filter, given.edit);
  const ProgressBar progress(given.run);
  std::string last_status;
  given.on_status = [&](const FollowStatus& status) { print_status(status, given.json, last_status); };
  if (given.follows) std::signal(SIGPIPE, SIG_IGN);
  given.sending.on_begin = catch_stop_signals;
  given.sending.must_stop = has_stop_signal;
  const RestoreResult result = run_restore(given);
  if (!result.interruption) tell_of_masking(given.edit, result.masked_words);
  print_report(Stream::output, [&](Output& out) { write_report(out, given, result); });
  if (const std::optional<Error>& error = result.interruption)
    throw_error(error->code(), error->message(), error->place());
  return status_for(given.follows || result.report.is_complete(given.sending));
}

}  // namespace

void add_restore_command(CLI::App& program, ExitStatus& status) {
  auto given = std::make_shared<RestoreArguments>();
  RestoreOptions& sending = given->sending;
  CLI::App& command =
      *program.add_subcommand("restore", "Put keys into a running server; exit 1 if one is kept or refused");
  command.footer(
      "  rdbkit restore backup.rdb redis://localhost --key 'user:42:*' --dry-run\n"
      "  rdbkit restore backup.rdb rediss://admin@db.example.com --replace --functions\n"
      "  rdbkit restore redis://old-host redis://new-host --follow");
  command
      .add_option("FILE", given->paths,
                  std::string(inputs_help) + "; and last the URL of the server to restore into")
      ->required();
  command.add_flag("--dry-run", sending.is_dry_run, "Change nothing, and say what would happen");
  command.add_flag("--replace", sending.replaces, "Overwrite the keys that the server has already");
  command.add_flag("--functions", sending.with_functions,
                   "Send functions, cached scripts and search indexes even with chosen keys; with --replace, "
                   "overwrite libraries");
  command.add_flag("--follow", given->follows, "Then apply the source's writes; on Ctrl-C, catch up and exit");
  command.add_flag("--json", given->json, "Report as one line of JSON, and under --follow the lag before that");
  add_allow_loss(command, given->allow_loss);
  command.add_flag("--allow-eviction", sending.allows_eviction,
                   "Go on even if the server would be full, and evict other keys or refuse writes");
  command.add_flag("--no-restore", sending.avoids_restore,
                   "Use only plain commands, as where RESTORE is not allowed");
  add_on_conflict(command, given->on_conflict);
  add_target(command, given->target, "The server's release", "what it says");
  add_settings(command, given->settings);
  add_filters(command, given->filter);
  add_edits(command, given->edit);
  add_input_options(command, given->input, given->run);
  command.get_option("--functions")->excludes("--no-functions");
  command.callback([given, &status] { status = restore_command(*given); });
}

}  // namespace rdbkit
