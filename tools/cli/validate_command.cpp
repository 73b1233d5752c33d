#include <rdbkit/validate.hpp>

#include "formats/json/reports/reports.hpp"
#include "formats/text/reports.hpp"
#include "tools/cli/advice.hpp"
#include "tools/cli/credentials.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/terminal.hpp"

namespace rdbkit {
namespace {

struct ValidateArguments {
  std::vector<std::string> paths;
  ValidateOptions options;
  bool json = false;
};

void print_verdict(const ValidateResult::File& file, const ValidateArguments& given) {
  if (!file.was_checked) {
    const Finding& cause = file.findings.front();
    tell_user(without_credentials(Error(cause.code, cause.message, cause.place).what(), given.paths));
  }
  print_report(Stream::output, [&](Output& out) {
    if (given.json) return write_json_report(out, file, command_that_helps(file));
    if (!file.was_checked) return;
    out.write(fitted(report_text(file, palette_of(Stream::output)), Stream::output));
    out.write(fitted_advice(advice_for(file), Stream::output));
  });
}

ExitStatus validate_command(ValidateArguments& given) {
  check_standard_output_is_no_input(statuses_of(with_folders_opened(given.paths)));
  const ProgressBar progress(given.options.run);
  given.options.keep_going = true;
  given.options.on_file = [&](const ValidateResult::File& file) { print_verdict(file, given); };
  const std::vector<std::filesystem::path> paths(given.paths.begin(), given.paths.end());
  const ValidateResult result = validate(paths, given.options);
  if (!std::ranges::all_of(result.files, &ValidateResult::File::was_checked)) return ExitStatus::failed;
  return status_for(result.valid());
}

}  // namespace

void add_validate_command(CLI::App& program, ExitStatus& status) {
  auto given = std::make_shared<ValidateArguments>();
  ValidateOptions& options = given->options;
  CLI::App& command =
      *program.add_subcommand("validate", "Check snapshots, AOFs and JSON in full; exit 1 if one has errors");
  command.footer(
      "  rdbkit validate dump.rdb\n"
      "  rdbkit validate dump.rdb --target valkey-8.0\n"
      "  rdbkit validate fixture.jsonl --target redis-6.2\n"
      "  rdbkit validate backups/*.rdb --strict --json");
  command.add_option("FILE", given->paths, inputs_help)->required();
  add_target(command, options.target, "The release that must load the file", "none");
  command.add_flag("--strict", options.strict, "Count warnings as errors");
  command.add_flag("--json", given->json, "Report as JSON, one line for each file");
  add_value(command, "--databases", "N", options.databases,
            "The server's `databases` (default: 16), or with --cluster its `cluster-databases` (default: 1)")
      ->transform(whole_number(1));
  add_settings(command, options.settings);
  add_input_options(command, options.input, options.run);
  command.get_option("--cluster")
      ->description("The server that must load it is a cluster node; of a URL, check all the shards");
  command.callback([given, &status] { status = validate_command(*given); });
}

}  // namespace rdbkit
