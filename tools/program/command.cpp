#include "command.hpp"

namespace rdbkit {

void Arguments::describe(const std::string& name, const std::string& summary, const std::string& examples) {
  description_ = {name, summary, examples};
}

void Arguments::operand(const std::string& name, std::string& value, const std::string& help) {
  operands_.push_back({name, help, Operand::Count::one, [&value](const std::string& word) { value = word; }});
}

void Arguments::optional_operand(const std::string& name, std::optional<std::string>& value,
                                 const std::string& help) {
  operands_.push_back(
      {name, help, Operand::Count::at_most_one, [&value](const std::string& word) { value = word; }});
}

void Arguments::operands(const std::string& name, std::vector<std::string>& values, const std::string& help) {
  operands_.push_back(
      {name, help, Operand::Count::at_least_one, [&values](const std::string& word) { values.push_back(word); }});
}

void Arguments::flag(const std::string& names, bool& value, const std::string& help) {
  options_.push_back({.names = names, .help = help, .section = section_, .flag = &value});
}

void Arguments::option(const std::string& names, const std::string& value_name, const std::string& help,
                       const Parse& parse) {
  options_.push_back({.names = names, .value_name = value_name, .help = help, .section = section_, .parse = parse});
}

void Arguments::repeatable(const std::string& names, const std::string& value_name, const std::string& help,
                           const Parse& parse) {
  option(names, value_name, help, parse);
  options_.back().is_repeatable = true;
}

const Arguments::Option* Arguments::find_option(std::string_view name) const {
  for (const Option& each : options_) {
    if (name == each.long_name() || name == each.names.substr(0, each.names.find(','))) return &each;
  }
  return nullptr;
}

}  // namespace rdbkit
