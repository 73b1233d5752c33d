// A subcommand, and how it declares its arguments. The parser, the help and the completion all go by that.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace rdbkit {

enum class ExitStatus {
  done = 0,
  answer_is_no = 1,  // A file is not valid, two differ, or a repair lost something.
  failed = 2,
};

class Arguments {
 public:
  // Receives a value, and throws an Error if it is no good.
  using Parse = std::function<void(const std::string&)>;

  struct Operand {
    enum class Count { one, at_most_one, at_least_one };

    std::string name;
    std::string help;
    Count count;
    Parse take;
  };

  struct Option {
    std::string long_name() const { return names.substr(names.rfind("--")); }

    bool takes_next_word() const { return flag == nullptr && implied_value.empty(); }

    std::string names;       // "-o,--output"
    std::string value_name;  // Empty for a flag.
    std::string help;
    std::string section;
    bool* flag = nullptr;
    Parse parse;
    bool is_repeatable = false;
    std::vector<std::string> choices;  // For completion.
    std::string implied_value;         // If it has one, any other must be attached with =.
  };

  struct Description {
    std::string name;
    std::string summary;
    std::string examples;  // Lines, and any further sections of the help.
  };

  void describe(const std::string& name, const std::string& summary, const std::string& examples);
  void operand(const std::string& name, std::string& value, const std::string& help);
  void optional_operand(const std::string& name, std::optional<std::string>& value, const std::string& help);
  void operands(const std::string& name, std::vector<std::string>& values, const std::string& help);
  void flag(const std::string& names, bool& value, const std::string& help);
  void option(const std::string& names, const std::string& value_name, const std::string& help, const Parse& parse);
  void repeatable(const std::string& names, const std::string& value_name, const std::string& help,
                  const Parse& parse);
  // The values that completion offers for the last option.
  void offer(std::vector<std::string> choices) { options_.back().choices = std::move(choices); }
  // What the last option stands for when it is given bare.
  void imply(std::string value) { options_.back().implied_value = std::move(value); }
  // Lists the options that follow under this title.
  void section(const std::string& title) { section_ = title; }

  const Description& description() const { return description_; }
  const std::vector<Operand>& all_operands() const { return operands_; }
  const std::vector<Option>& all_options() const { return options_; }
  // By its short name or its long one. Null if there is none.
  const Option* find_option(std::string_view name) const;

 private:
  Description description_;
  std::vector<Operand> operands_;
  std::vector<Option> options_;
  std::string section_ = "Options";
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

}  // namespace rdbkit
