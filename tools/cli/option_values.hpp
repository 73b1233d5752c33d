// Options that take a value, and CLI11 validators for those.
#pragma once

#include <CLI/CLI.hpp>

namespace rdbkit {

// The help calls the value `value_name`.
template <typename Variable>
CLI::Option* add_value(CLI::App& command, const std::string& names, const std::string& value_name,
                       Variable& variable, const std::string& help) {
  return command.add_option(names, variable, help)->option_text(value_name);
}

// For one whose value a validator keeps.
inline CLI::Option* add_value(CLI::App& command, const std::string& names, const std::string& value_name,
                              const std::string& help) {
  return command.add_option(names, help)->option_text(value_name);
}

// `parse` may keep the value, or change its text. An Error that it throws is reported under the option's name.
CLI::Validator parsed_by(const std::function<void(std::string& text)>& parse);

// For an option that is bound to a number, and has a parser of ours.
template <typename Parse>
CLI::Validator as_number(Parse parse) {
  return parsed_by([parse](std::string& text) { text = std::to_string(parse(text)); });
}

// By itself, CLI11 takes 010 for 8, and -1 for the greatest number.
CLI::Validator whole_number(std::uint64_t min = 0);

// By itself, CLI11 would take an enumerator's number too.
template <typename Value>
CLI::Validator one_of(const std::vector<std::pair<std::string, Value>>& choices) {
  return CLI::IsMember(choices, CLI::ignore_case) & CLI::Transformer(choices).description("");
}

// It takes any value, and has the shell's completion offer these.
CLI::Validator offering(const std::vector<std::string>& values);

CLI::Validator release_name();

std::uint64_t parse_count(std::string_view text, std::uint64_t min = 0, std::uint64_t max = UINT64_MAX);
// Decimal as in our messages, or with 0x as in a hex editor.
std::uint64_t parse_offset(std::string_view text);
// The first half may have \= for an equals sign.
std::pair<std::string, std::string> parse_pair(const std::string& text, std::string_view form);

}  // namespace rdbkit
