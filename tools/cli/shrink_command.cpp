#include <sys/resource.h>

#include "lib/base/display.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/stop_signal.hpp"
#include "tools/cli/terminal.hpp"
#include "tools/jobs/shrink.hpp"

namespace rdbkit {
namespace {

std::string shrink_status_text(const ShrinkStatus& status) {
  return fmt::format("after {}, the command {} on {} in {}", counted(status.runs, "run"), status.ending.text(),
                     counted(status.keys, "key"), size_text(status.bytes));
}

ExitStatus shrink_command(ShrinkRequest& given) {
  const rlimit no_core_files{};  // The command is expected to crash, many times.
  ::setrlimit(RLIMIT_CORE, &no_core_files);
  given.on_smaller = [](const ShrinkStatus& status) { tell_user(shrink_status_text(status)); };
  given.on_begin = catch_stop_signals;
  given.must_stop = has_stop_signal;
  const ShrinkStatus status = run_shrink(given);
  tell_user(fmt::format("wrote {}{}: {}", printable(given.output),
                        status.is_finished ? "" : ", the smallest so far", shrink_status_text(status)));
  if (status.is_finished && status.bytes <= header_size + end_record_size)
    tell_user("it fails even with no data, so perhaps for another reason; run it yourself to see what it says");
  return status_for(status.is_finished);
}

}  // namespace

void add_shrink_command(CLI::App& program, ExitStatus& status) {
  auto given = std::make_shared<ShrinkRequest>();
  CLI::App& command =
      *program.add_subcommand("shrink", "Cut a snapshot down to the smallest on which a command still fails");
  command.footer(
      "  rdbkit shrink dump.rdb -o small.rdb -- ./my-parser --strict {}\n"
      "  rdbkit shrink dump.rdb -o small.rdb --timeout 5s -- redis-check-rdb {}");
  command.add_option("FILE", given->input, "The snapshot, or - for standard input; it is never changed")
      ->required();
  command.add_option("COMMAND", given->command, "After --, the command and its arguments; {} stands for the file")
      ->required();
  add_output(command, given->output, given->replace, "The result (required)")->required();
  add_timeout(command, given->timeout, "How long each run may take");
  command.callback([given, &status] { status = shrink_command(*given); });
}

}  // namespace rdbkit
