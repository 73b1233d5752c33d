#include "help.hpp"

#include <fmt/core.h>

#include "text/long_lines.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view overview =
    R"(Inspect, measure, check, convert, compare, repair and restore Redis and Valkey
data: snapshots, AOFs and servers.

Usage: rdbkit COMMAND [OPTIONS] FILE...
)";

constexpr std::string_view closing_help = R"(
Examples:
  rdbkit dump dump.rdb
  rdbkit validate dump.rdb
  rdbkit convert dump.rdb -o dump.jsonl
  rdbkit convert dump.rdb -o old.rdb --target valkey-8.0
  rdbkit diff dump.rdb old.rdb
  rdbkit repair dump.rdb -o repaired.rdb
  rdbkit exec dump.rdb -c 'GET greeting'
  rdbkit stats dump.rdb
  rdbkit convert redis://localhost -o backup.rdb.zst
  rdbkit restore backup.rdb.zst redis://localhost --key 'user:42:*'

`rdbkit COMMAND --help` tells more. A file name of - is standard input or
output. The exit status is 0 when it has finished, 1 when it has finished and
found problems or differences, and 2 when it could not do the job.
)";

constexpr std::size_t command_column = 13;
constexpr std::size_t option_column = 28;

// The help starts in that column, or below a name that reaches into it.
std::string entry(std::string_view name, std::string_view help, std::size_t column) {
  const std::string head = fmt::format("  {}  ", name);
  std::string text = wrap_lines(std::string(column, ' ').append(help), usual_columns, 0) + '\n';
  if (head.size() > column) return fmt::format("  {}\n{}", name, text);
  return text.replace(0, head.size(), head);
}

std::string help_and_version_entries(std::size_t column) {
  return entry("-h,--help", "Print this help and exit", column) +
         entry("--version", "Print the version and exit", column);
}

std::string usage_name(const Arguments::Operand& operand) {
  if (operand.count == Arguments::Operand::Count::at_most_one) return "[" + operand.name + "]";
  return operand.count == Arguments::Operand::Count::one ? operand.name : operand.name + "...";
}

std::string usage_name(const Arguments::Option& option) {
  if (option.value_name.empty()) return option.names;
  return option.names + (option.takes_next_word() ? " " + option.value_name : "[=" + option.value_name + "]");
}

}  // namespace

std::string_view name_and_version() { return "rdbkit " RDBKIT_VERSION; }

std::string program_help(std::span<const Arguments> commands) {
  std::string text = std::string(overview) + "\nCommands:\n";
  for (const Arguments& command : commands)
    text += entry(command.description().name, command.description().summary, command_column);
  text += entry("help", "Print this help, or that of the command named after it", command_column);
  return text + "\nOptions:\n" + help_and_version_entries(command_column) + std::string(closing_help);
}

std::string command_help(const Arguments& command) {
  const Arguments::Description& description = command.description();
  std::string text = wrap_lines(description.summary, usual_columns, 0);
  text += fmt::format("\n\nUsage: rdbkit {} [OPTIONS]", description.name);
  for (const Arguments::Operand& operand : command.all_operands()) text += " " + usage_name(operand);

  text += "\n\nArguments:\n";
  for (const Arguments::Operand& operand : command.all_operands())
    text += entry(operand.name, operand.help, option_column);

  std::string section;
  for (const Arguments::Option& option : command.all_options()) {
    if (option.section != section) text += fmt::format("\n{}:\n", option.section);
    section = option.section;
    text += entry(usage_name(option), option.help, option_column);
  }
  return text + help_and_version_entries(option_column) + "\nExamples:\n" + description.examples + '\n';
}

std::string word_list(std::span<const std::string> words) {
  std::string line = " ";
  for (const std::string& word : words) line += " " + word;
  return wrap_lines(line, usual_columns, 0);
}

}  // namespace rdbkit
