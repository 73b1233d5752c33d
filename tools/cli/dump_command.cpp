#include "tools/cli/options.hpp"
#include "tools/cli/terminal.hpp"
#include "tools/jobs/dump.hpp"

namespace rdbkit {
namespace {

ExitStatus dump_command(DumpRequest& request) {
  take_seed_from_environment(request.filter, request.edit);
  const ProgressBar progress(request.run, true);
  request.view.palette = palette_of(Stream::output);
  if (!request.view.full) request.view.columns = columns_of(Stream::output);
  const DumpResult result = run_dump(request);
  tell_of_masking(request.edit, result.masked_words);
  return status_for(result.is_whole);
}

}  // namespace

void add_dump_command(CLI::App& program, ExitStatus& status) {
  auto request = std::make_shared<DumpRequest>();
  CLI::App& command = *program.add_subcommand("dump", "Show the keys and values; exit 1 if some could not be read");
  command.footer(
      "  rdbkit dump dump.rdb\n"
      "  rdbkit dump dump.rdb --key 'user:*' --type hash --full\n"
      "  rdbkit dump dump.rdb --layout --at 4107\n"
      "  rdbkit dump appendonlydir --commands --key user:42");
  command.add_option("FILE", request->paths.emplace_back(), one_input_help)->required();
  command.add_flag("--full", request->view.full, "Show all of each value, and not just a preview");
  command.add_flag("--raw", request->view.raw, "Show strings as their bytes, and not the documents in them");
  add_value(command, "--limit", "N", request->view.max_keys, "Stop after so many keys")->transform(whole_number());
  command.add_flag("--layout", request->layout,
                   "Show offset, bytes and meaning of each field, down into packed values");
  add_value(command, "--at", "OFFSET", request->at, "Show the layout of the one record that holds this byte")
      ->transform(as_number(parse_offset));
  command.add_flag("--commands", request->commands, "List the commands of an AOF, with their offsets and times");
  add_value(command, "--command", "NAME", request->command, "List only these commands (repeatable)");
  command.add_flag("--json", request->json, "List the commands as JSON, one line for each");
  add_allow_loss(command, request->allow_loss);
  add_settings(command, request->settings);
  add_filters(command, request->filter);
  add_edits(command, request->edit);
  add_input_options(command, request->input, request->run);
  command.callback([request, &status] { status = dump_command(*request); });
}

}  // namespace rdbkit
