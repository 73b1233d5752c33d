#include "lib/base/times.hpp"
#include "tools/cli/help.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/prompt.hpp"
#include "tools/cli/terminal.hpp"
#include "tools/jobs/exec.hpp"

namespace rdbkit {
namespace {

struct ExecArguments : ExecRequest {
  std::optional<std::string> path;
};

ExitStatus exec_command(ExecArguments& given) {
  const ProgressBar progress(given.run);
  const Stream stream = given.output ? stream_for_report(*given.output) : Stream::output;
  if (given.path) given.paths = {*given.path};
  if (given.commands.empty() && File::open("-").is_terminal()) given.prompt = run_prompt;
  if (given.replies == CommandRunner::Replies::raw && is_terminal(stream))
    given.replies = CommandRunner::Replies::raw_for_terminal;
  ReportSink replies(stream);
  return status_for(run_exec(given, replies).is_done);
}

void add_reply_forms(CLI::App& command, CommandRunner::Replies& replies) {
  using enum CommandRunner::Replies;
  command.add_flag_callback(
      "--json", [&] { replies = json; }, "Reply as JSON, one line for each command");
  command
      .add_flag_callback(
          "--raw", [&] { replies = raw; }, "Reply with a line for each string, and no quotes")
      ->excludes("--json");
  command
      .add_flag_callback(
          "-q,--quiet", [&] { replies = none; }, "Print no replies, and tell only of the commands that fail")
      ->excludes("--json", "--raw");
}

}  // namespace

void add_exec_command(CLI::App& program, ExitStatus& status) {
  auto given = std::make_shared<ExecArguments>();
  CLI::App& command =
      *program.add_subcommand("exec", "Run Redis commands on a file, with no server; exit 1 if one fails");
  command.footer(
      "  rdbkit exec dump.rdb -c 'ZREVRANK leaderboard ann'\n"
      "  rdbkit exec dump.rdb -c 'DEL poisoned' -o clean.rdb\n"
      "  rdbkit exec -o fixture.rdb --target redis-6.2 --quiet < commands.txt\n"
      "  rdbkit exec dump.rdb -c 'GET page:home' --raw\n"
      "\nCommands:\n" +
      word_list(command_names()));
  command.add_option("FILE", given->path,
                     "A snapshot, a folder, an AOF, JSON or a URL, which is never changed (default: start empty)");
  add_value(command, "-c,--command", "COMMAND", "Run this, and not standard input or a prompt (repeatable)")
      ->take_all()
      ->check(parsed_by([given](const std::string& line) { given->commands.push_back(parse_command_line(line)); }));
  add_output(command, given->output, given->replace, "Save the result here; with -, replies go to standard error");
  command.add_flag("--keep-going", given->keep_going, "Save the result even if a command fails");
  add_reply_forms(command, given->replies);
  add_value(command, "--now", "TIME", given->now,
            "Stop the clock at Unix milliseconds, 2026-12-21T08:00:00Z or now (default: the save time)")
      ->transform(as_number(parse_time))
      ->check(offering({"now"}));
  add_target(command, given->target, "The release to act as and write for", "the file's own");
  add_allow_loss(command, given->allow_loss);
  add_settings(command, given->settings);
  add_input_options(command, given->input, given->run);
  command.callback([given, &status] { status = exec_command(*given); });
}

}  // namespace rdbkit
