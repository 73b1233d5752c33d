#include "tools/cli/help.hpp"

#include <fmt/core.h>

#include "formats/text/long_lines.hpp"

namespace rdbkit {
namespace {

constexpr const char* program_footer = R"(  rdbkit dump dump.rdb
  rdbkit validate dump.rdb
  rdbkit stats dump.rdb
  rdbkit convert dump.rdb -o old.rdb --target valkey-8.0
  rdbkit diff dump.rdb old.rdb
  rdbkit repair dump.rdb -o repaired.rdb
  rdbkit exec dump.rdb -c 'GET greeting'
  rdbkit convert redis://localhost -o backup.rdb.zst
  rdbkit restore backup.rdb.zst redis://localhost --key 'user:42:*'

`rdbkit help COMMAND` tells more. A file name of - is standard input or output.
The exit status is 0 when it has finished, 1 when it has finished and found
problems or differences, and 2 when it could not do the job.)";

// The help starts in that column, or below a name that reaches into it.
std::string help_entry(std::string_view name, std::string_view help, std::size_t column) {
  const std::string head = fmt::format("  {}  ", name);
  std::string text = wrap_lines(std::string(column, ' ').append(help), default_columns, 0) + '\n';
  if (head.size() > column) return fmt::format("  {}\n{}", name, text);
  return text.replace(0, head.size(), head);
}

// CLI11 breaks no lines, and has the examples last.
class HelpFormatter final : public CLI::Formatter {
 public:
  HelpFormatter() {
    label("Positionals", "Arguments");
    label("SUBCOMMAND", "COMMAND");
  }

  std::string make_help(const CLI::App* app, std::string name, CLI::AppFormatMode mode) const override {
    const std::string footer = make_footer(app);
    const std::size_t examples_size = std::min(footer.find("\n\n"), footer.size() - 1) + 1;
    std::string text = wrap_lines(app->get_description(), default_columns, 0) + "\n\n" + make_usage(app, name);
    text += "\nExamples:\n" + footer.substr(0, examples_size);
    text += make_subcommands(app, mode) + make_positionals(app) + make_groups(app, mode);
    return CLI::detail::find_and_replace(text + footer.substr(examples_size), "\n\n\n", "\n\n");
  }

  std::string make_subcommand(const CLI::App* command) const override {
    return help_entry(command->get_name(), command->get_description(), 13);
  }

  std::string make_option(const CLI::Option* option, bool is_positional) const override {
    std::string name = is_positional ? option->get_name(true) : option->get_name(false, true);
    name = name.substr(0, name.find('{'));  // What a bare option stands for.
    const std::string& value = option->get_option_text();
    if (!value.empty()) name += value.starts_with("[=") ? value : " " + value;
    return help_entry(name, option->get_description(), 28);
  }

  std::string make_option_usage(const CLI::Option* operand) const override {
    const std::string name = operand->get_name(true) + (operand->get_expected_max() > 1 ? "..." : "");
    return operand->get_required() ? name : "[" + name + "]";
  }
};

}  // namespace

std::string name_and_version() { return "rdbkit " RDBKIT_VERSION; }

void set_up_help(CLI::App& program) {
  program.description(
      "Inspect, measure, check, convert, compare, repair and restore Redis and Valkey data: snapshots, AOFs and "
      "servers.");
  program.footer(program_footer);
  program.formatter(std::make_shared<HelpFormatter>());
  program.group("Commands");
  program.require_subcommand(1);
  add_help_and_version(program);
}

void add_help_and_version(CLI::App& command) {
  command.set_help_flag("-h,--help", "Print this help and exit");
  command.set_version_flag("--version", name_and_version(), "Print the version and exit");
}

std::string word_list(std::span<const std::string> words) {
  std::string line = " ";
  for (const std::string& word : words) line += " " + word;
  return wrap_lines(line, default_columns, 0);
}

}  // namespace rdbkit
