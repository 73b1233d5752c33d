#include "command.hpp"

#include <CLI/CLI.hpp>

#include "base/fail.hpp"

namespace rdbkit {
namespace {

constexpr const char* overview =
    "Inspect, measure, check, convert, compare, repair and restore Redis and Valkey data: snapshots, AOFs and "
    "servers.";
constexpr const char* closing_help = R"(Examples:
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

`rdbkit COMMAND --help` tells more. A file name of - is standard input or output.
Exit status: 0 done; 1 done, and the answer is no; 2 could not do the job.)";

constexpr std::size_t name_column_width = 28;
constexpr std::size_t help_column_width = 72;

// CLI11 indents the lines of a description, but does not break them.
std::string wrapped(std::string help) {
  for (std::size_t start = 0; help.size() - start > help_column_width; ++start) {
    start = help.rfind(' ', start + help_column_width);
    help[start] = '\n';
  }
  return help;
}

CLI::Option* add_parsed_option(CLI::App& app, const std::string& names, const std::string& value_name,
                               const std::string& help, const Arguments::Parse& parse) {
  const auto parse_each = [parse, name = names.substr(names.rfind("--"))](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) parse(value);
    } catch (const Error& error) {
      fail(ErrorCode::bad_argument, "{}: {}", name, error.message());
    }
    return true;
  };
  return app.add_option(names, parse_each, wrapped(help))->type_name(value_name);
}

}  // namespace

void Arguments::describe(const std::string& name, const std::string& summary, const std::string& examples) {
  app_.name(name)->description(summary)->footer("Examples:\n" + examples);
}

void Arguments::operand(const std::string& name, std::string& value, const std::string& help) {
  app_.add_option(name, value, wrapped(help))->required()->type_name("");
}

void Arguments::optional_operand(const std::string& name, std::optional<std::string>& value,
                                 const std::string& help) {
  app_.add_option(
          name,
          [&value](const CLI::results_t& given) {
            value = given.front();
            return true;
          },
          wrapped(help))
      ->type_name("");
}

void Arguments::operands(const std::string& name, std::vector<std::string>& values, const std::string& help) {
  app_.add_option(name, values, wrapped(help))->required()->type_name("");
}

void Arguments::flag(const std::string& names, bool& value, const std::string& help) {
  app_.add_flag(names, value, wrapped(help));
}

void Arguments::option(const std::string& names, const std::string& value_name, const std::string& help,
                       const Parse& parse) {
  add_parsed_option(app_, names, value_name, help, parse);
}

void Arguments::repeatable(const std::string& names, const std::string& value_name, const std::string& help,
                           const Parse& parse) {
  add_parsed_option(app_, names, value_name, help, parse)->take_all();
}

void Arguments::section(const std::string& title) { app_.option_defaults()->group(title); }

ExitStatus run_command_line(std::span<const std::string> words,
                            std::span<const std::unique_ptr<Command>> commands) {
  constexpr const char* version = "rdbkit " RDBKIT_VERSION;
  CLI::App app(overview, "rdbkit");
  app.set_version_flag("--version", version, "Print the version and exit");
  app.require_subcommand(0, 1)->footer(closing_help)->get_formatter()->column_width(name_column_width);
  std::vector<CLI::App*> subcommands;
  for (const std::unique_ptr<Command>& command : commands) {
    subcommands.push_back(app.add_subcommand("unnamed"));
    subcommands.back()->set_version_flag("--version", version, "Print the version and exit");
    Arguments arguments(*subcommands.back());
    command->declare(arguments);
  }
  try {
    std::vector<std::string> last_first(words.rbegin(), words.rend() - (words.empty() ? 0 : 1));
    app.parse(last_first);
  } catch (const CLI::Success& help_or_version) {
    app.exit(help_or_version);
    return ExitStatus::done;
  } catch (const CLI::ParseError& error) {
    const std::string command =
        app.get_subcommands().empty() ? "" : app.get_subcommands().front()->get_name() + " ";
    fail(ErrorCode::bad_argument, "{}; see `rdbkit {}--help`", error.what(), command);
  }
  for (std::size_t index = 0; index < commands.size(); ++index) {
    if (subcommands[index]->parsed()) return commands[index]->run();
  }
  std::cerr << app.help();
  return ExitStatus::failed;
}

}  // namespace rdbkit
