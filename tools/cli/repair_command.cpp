#include "formats/json/reports/reports.hpp"
#include "formats/text/reports.hpp"
#include "tools/cli/advice.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/terminal.hpp"
#include "tools/jobs/repair.hpp"

namespace rdbkit {
namespace {

struct RepairArguments : RepairRequest {
  bool json = false;
};

ExitStatus repair_command(RepairArguments& given) {
  const ProgressBar progress(given.run);
  const RepairResult result = run_repair(given);
  const std::string& output = given.output.path;
  const Stream stream = stream_for_report(output);
  print_report(stream, [&](Output& out) {
    if (given.json) return write_json_report(out, result.report);
    out.write(fitted(report_text(result.report, output, palette_of(stream)), stream));
    out.write(result.format == OutputFormat::aof
                  ? steps_to_put_aof_in_place(output, result.is_folder, result.aof_name)
                  : steps_to_put_in_place(output));
  });
  return status_for(result.report.is_complete());
}

}  // namespace

void add_repair_command(CLI::App& program, ExitStatus& status) {
  auto given = std::make_shared<RepairArguments>();
  CLI::App& command =
      *program.add_subcommand("repair", "Save what is whole in a damaged file; exit 1 on any loss or doubt");
  command.footer(
      "  rdbkit repair dump.rdb -o repaired.rdb\n"
      "  rdbkit repair dump.rdb -o repaired.rdb --target redis-7.0 --json\n"
      "  rdbkit repair appendonlydir --to aof -o repaired");
  command
      .add_option("FILE", given->paths.emplace_back(),
                  "The snapshot or AOF, or - for standard input; it is never changed")
      ->required();
  add_output(command, given->output.path, given->output.replace,
             "The result (required); with -, the report goes to standard error")
      ->required();
  add_value(command, "--to", "FORMAT", given->to, "rdb or aof (default: by the name of OUT, else rdb)")
      ->transform(one_of<OutputFormat>({{"rdb", OutputFormat::rdb}, {"aof", OutputFormat::aof}}));
  command.add_flag("--partial", given->partial,
                   "Keep the sound elements of a damaged collection, rather than lose the key");
  command.add_flag("--json", given->json, "Report as one line of JSON");
  add_target(command, given->target, "The release to write for", "the file's own");
  add_allow_loss(command, given->allow_loss);
  add_settings(command, given->settings);
  add_aof_name(command, given->output.aof_name);
  command.add_flag("--keep-unknown", given->keep_unknown,
                   "In an AOF that is written, keep the commands that rdbkit does not know, as of your own module");
  add_input_options(command, given->input, given->run);
  command.callback([given, &status] { status = repair_command(*given); });
}

}  // namespace rdbkit
