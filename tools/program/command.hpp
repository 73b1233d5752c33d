// How a subcommand declares its arguments.
// CLI11 does the parsing, in command.cpp alone, since it is slow to compile.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace CLI {  // NOLINT(readability-identifier-naming): the library's own name.
class App;
}

namespace rdbkit {

enum class ExitStatus {
  done = 0,
  answer_is_no = 1,  // A file is not valid, two differ, or a repair lost something.
  failed = 2,
};

class Arguments {
 public:
  // Receives a value of the option, and throws an Error if it is no good.
  using Parse = std::function<void(const std::string&)>;

  explicit Arguments(CLI::App& app) : app_(app) {}

  void describe(const std::string& name, const std::string& summary, const std::string& examples);
  void operand(const std::string& name, std::string& value, const std::string& help);
  void optional_operand(const std::string& name, std::optional<std::string>& value, const std::string& help);
  void operands(const std::string& name, std::vector<std::string>& values, const std::string& help);
  void flag(const std::string& names, bool& value, const std::string& help);
  void option(const std::string& names, const std::string& value_name, const std::string& help, const Parse& parse);
  void repeatable(const std::string& names, const std::string& value_name, const std::string& help,
                  const Parse& parse);
  // Lists the options that follow under this title.
  void section(const std::string& title);

 private:
  CLI::App& app_;
};

class Command {
 public:
  virtual ~Command() = default;
  virtual void declare(Arguments& arguments) = 0;
  virtual ExitStatus run() = 0;
};

std::unique_ptr<Command> make_dump_command();
std::unique_ptr<Command> make_validate_command();
std::unique_ptr<Command> make_convert_command();
std::unique_ptr<Command> make_diff_command();
std::unique_ptr<Command> make_repair_command();
std::unique_ptr<Command> make_exec_command();
std::unique_ptr<Command> make_stats_command();
std::unique_ptr<Command> make_restore_command();

// Runs the command that the words name, or prints help. Wrong usage is thrown as an Error.
ExitStatus run_command_line(std::span<const std::string> words, std::span<const std::unique_ptr<Command>> commands);

}  // namespace rdbkit
