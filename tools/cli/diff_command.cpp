#include <rdbkit/diff.hpp>

#include "lib/base/times.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/terminal.hpp"

namespace rdbkit {
namespace {

struct DiffArguments {
  std::string before;
  std::string after;
  DiffOptions options;
};

ExitStatus diff_command(DiffArguments& given) {
  DiffOptions& options = given.options;
  take_seed_from_environment(options.filter);
  const ProgressBar progress(options.run);
  options.output = "-";
  options.color = has_colour(Stream::output);
  options.most_listed = 0;
  return status_for(diff(given.before, given.after, options).equal());
}

}  // namespace

void add_diff_command(CLI::App& program, ExitStatus& status) {
  auto given = std::make_shared<DiffArguments>();
  DiffOptions& options = given->options;
  CLI::App& command = *program.add_subcommand("diff", "Compare two sets of data by content; exit 1 if they differ");
  command.footer(
      "  rdbkit diff monday.rdb tuesday.rdb\n"
      "  rdbkit diff dump.rdb expected.jsonl --ignore-expiry --summary\n"
      "  rdbkit diff old.rdb new.rdb --patch | redis-cli --pipe");
  command.add_option("OLD", given->before, one_input_help)->required();
  command.add_option("NEW", given->after, "The same")->required();
  command.add_flag("--full", options.full, "Show every change of a key, and whole values");
  command.add_flag("--raw", options.raw,
                   "Show the bytes of values, and not the changes inside JSON, pickles and the like");
  command.add_flag("--summary", options.summary, "Show only the totals");
  command.add_flag("--json", options.json, "Report as JSON, one line for each difference");
  command.add_flag("--ignore-expiry", options.ignore_expiry, "Do not compare the expiries of keys and fields");
  add_value(command, "--expiry-tolerance", "DURATION", options.expiry_tolerance_ms,
            "Take expiries this close to each other as the same, such as 5s; a bare number is milliseconds")
      ->transform(as_number([](const std::string& text) { return parse_duration(text, "ms"); }))
      ->check(whole_number())
      ->excludes("--ignore-expiry");
  command.add_flag("--patch", options.patch, "Write the commands that turn a server holding OLD into NEW");
  add_target(command, options.target, "The release that a patch is for", "the one that wrote OLD");
  add_allow_loss(command, options.allow_loss);
  add_settings(command, options.settings);
  add_filters(command, options.filter);
  add_input_options(command, options.input, options.run);
  command.callback([given, &status] { status = diff_command(*given); });
}

}  // namespace rdbkit
