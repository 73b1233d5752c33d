#include <array>
#include <filesystem>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/io/file.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/completion.hpp"
#include "tools/cli/help.hpp"
#include "tools/cli/option_values.hpp"
#include "tools/cli/parser.hpp"
#include "tools/cli/terminal.hpp"
#include "tools/jobs/suggestion.hpp"

namespace rdbkit {
namespace {

// What other tools call our commands.
constexpr auto other_names = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"check", "validate"}, {"verify", "validate"}, {"compare", "diff"},      {"fix", "repair"},
    {"show", "dump"},      {"cat", "dump"},        {"list", "dump"},         {"ls", "dump"},
    {"keys", "dump"},      {"export", "convert"},  {"merge", "convert"},     {"split", "convert"},
    {"json", "convert"},   {"memory", "stats"},    {"info", "stats"},        {"load", "restore"},
    {"import", "restore"}, {"shell", "exec"},      {"version", "--version"},
});

std::optional<std::string> likely_command(const std::string& word, const CLI::App& program) {
  for (const auto& [other, ours] : other_names) {
    if (is_word(word, other)) return std::string(ours);
  }
  std::vector<std::string> names = {"help", "--version"};
  for (const CLI::App* command : program.get_subcommands({})) names.push_back(command->get_name());
  std::error_code ignored;
  if (std::optional<std::string> likely = likely_name(word, names)) return likely;
  return std::filesystem::exists(word, ignored) ? std::optional("dump " + shell_word(word)) : std::nullopt;
}

CLI::App& command_named(const std::string& word, CLI::App& program) {
  for (CLI::App* command : program.get_subcommands({})) {
    if (command->get_name() == word) return *command;
  }
  if (const std::optional<std::string> likely = likely_command(word, program))
    fail(ErrorCode::bad_argument, "{} is no command; did you mean `rdbkit {}`?", in_quotes(word), *likely);
  fail(ErrorCode::bad_argument, "{} is no command{}; `rdbkit help` lists them", in_quotes(word),
       word.starts_with('-') ? ", and the command comes before its options" : "");
}

void add_general_options(CLI::App& command) {
  command.option_defaults()->group("General");
  add_value(command, "--color", "WHEN",
            "always, never or auto (default: auto, which is on a terminal without NO_COLOR)")
      ->check(CLI::IsMember({"always", "never", "auto"}))
      ->each([](const std::string& when) {
        if (when != "auto") choose_colour(when == "always");
      });
  add_help_and_version(command);
}

void add_commands(CLI::App& program, ExitStatus& status) {
  set_up_help(program);
  for (const auto add :
       {add_dump_command, add_validate_command, add_convert_command, add_diff_command, add_repair_command,
        add_exec_command, add_stats_command, add_restore_command, add_generate_command, add_shrink_command}) {
    add(program, status);
  }
  for (CLI::App* command : program.get_subcommands({})) add_general_options(*command);
}

bool asks_for_help(std::string_view word) { return word == "help" || word == "--help" || word == "-h"; }

// What the words ask to have printed, if they name no command to run.
std::optional<std::string> answer_to(std::span<const std::string> words, CLI::App& program) {
  if (words.front() == "--version") return name_and_version() + '\n';
  if (words.front() == "--complete") return completions(program, words.subspan(1));
  if (!asks_for_help(words.front())) return std::nullopt;
  if (words.size() == 1 || asks_for_help(words[1])) return program.help();
  return command_named(words[1], program).help("rdbkit");
}

}  // namespace

ExitStatus run_command_line(std::span<const std::string> words) {
  ExitStatus status = ExitStatus::done;
  CLI::App program("", "rdbkit");
  add_commands(program, status);
  if (words.empty()) {
    File::standard_error().write(program.help());
    return ExitStatus::failed;
  }
  if (const std::optional<std::string> answer = answer_to(words, program)) {
    File::standard_output().write(*answer);
    return ExitStatus::done;
  }

  CLI::App& command = command_named(words.front(), program);
  try {
    parse_and_run(command, words.subspan(1));
  } catch (const CLI::CallForHelp&) {
    File::standard_output().write(command.help("rdbkit"));
  } catch (const CLI::CallForVersion&) {
    File::standard_output().write(name_and_version() + '\n');
  }
  return status;
}

}  // namespace rdbkit
