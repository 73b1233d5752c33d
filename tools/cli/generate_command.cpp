#include "lib/base/display.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/terminal.hpp"
#include "tools/jobs/generate.hpp"

namespace rdbkit {
namespace {

void generate_command(const GenerateRequest& given) {
  const GenerateResult result = run_generate(given);
  if (!is_terminal(Stream::messages)) return;
  tell_user(fmt::format("wrote {} sound and {} damaged files for {} to {}; cases.jsonl lists them",
                        result.sound_files, result.damaged_files, result.target, printable(given.folder)));
}

}  // namespace

void add_generate_command(CLI::App& program, ExitStatus& /*status*/) {
  auto given = std::make_shared<GenerateRequest>();
  CLI::App& command =
      *program.add_subcommand("generate", "Write sound and damaged snapshots to test a parser with");
  command.footer("  rdbkit generate --target redis-8.8 -o cases");
  add_output(command, given->folder, given->replace, "The folder to write (required)")->required();
  add_target(command, given->target, "The release whose encodings they have", "redis-7.0");
  command.callback([given] { generate_command(*given); });
}

}  // namespace rdbkit
