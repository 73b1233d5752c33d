#include "parser.hpp"

#include <CLI/CLI.hpp>

#include "base/display.hpp"
#include "jobs/option_errors.hpp"
#include "suggestion.hpp"

namespace rdbkit {
namespace {

[[noreturn]] void fail_as_wrong_usage(const Arguments& arguments, const std::string& problem) {
  fail(ErrorCode::bad_argument, "{}; see `rdbkit {} --help`", problem, arguments.description().name);
}

void add_option(CLI::App& app, const Arguments::Option& option) {
  if (option.flag != nullptr) {
    app.add_flag(option.names, *option.flag);
    return;
  }
  const auto parse_each = [&option](const CLI::results_t& values) {
    if (values.size() > 1 && !option.is_repeatable)
      fail(ErrorCode::bad_argument, "{} can be given only once", option.long_name());
    for (const std::string& value : values) for_option(option.long_name(), [&] { option.parse(value); });
    return true;
  };
  app.add_option(option.names, parse_each, "")->take_all();
}

// CLI11 would take the word after --option= for its value, and "no" for the value of a switch.
void add_word_of_option(const Arguments& arguments, const std::string& word, std::vector<std::string>& words) {
  const std::size_t equals = word.find('=');
  const std::string name = word.substr(0, equals);
  const Arguments::Option* option = arguments.find_option(name);
  if (option != nullptr && option->flag != nullptr && equals != std::string::npos)
    fail_as_wrong_usage(arguments, name + " is a switch, and takes no value");
  if (option != nullptr && word.starts_with("--") && equals == word.size() - 1) {
    words.insert(words.end(), {name, ""});
  } else if (option != nullptr && !option->implied_value.empty() && equals == std::string::npos) {
    words.insert(words.end(), {name, option->implied_value});
  } else {
    words.push_back(word);
  }
}

std::vector<std::string> words_for_cli11(const Arguments& arguments, std::span<const std::string> words) {
  std::vector<std::string> result;
  bool is_value = false;
  bool have_options_ended = false;
  for (const std::string& word : words) {
    const bool may_be_option = !is_value && !have_options_ended;
    const Arguments::Option* option = may_be_option ? arguments.find_option(word) : nullptr;
    if (may_be_option) {
      add_word_of_option(arguments, word, result);
    } else {
      result.push_back(word);
    }
    is_value = option != nullptr && option->takes_next_word();
    have_options_ended |= may_be_option && word == "--";
  }
  if (is_value) fail_as_wrong_usage(arguments, words.back() + " needs a value");
  return result;
}

[[noreturn]] void fail_as_unknown_option(const Arguments& arguments, const std::string& word) {
  const std::string name = word.substr(0, word.find('='));
  std::vector<std::string> names;
  for (const Arguments::Option& option : arguments.all_options()) names.push_back(option.long_name());
  const std::string problem = fmt::format("{} has no option {}", arguments.description().name, printable(name));
  if (const std::optional<std::string> likely = likely_name(name, names))
    fail(ErrorCode::bad_argument, "{}; did you mean {}?", problem, *likely);
  fail_as_wrong_usage(arguments, problem);
}

// Of the words that CLI11 has left over.
std::vector<std::string> operands_among(const Arguments& arguments, const std::vector<std::string>& words) {
  const auto end_of_options = std::find(words.begin(), words.end(), "--");
  std::vector<std::string> operands(words.begin(), end_of_options);
  for (const std::string& word : operands) {
    const bool is_number = word.size() > 1 && std::isdigit(static_cast<unsigned char>(word[1])) != 0;
    if (word.starts_with('-') && word != "-" && !is_number) fail_as_unknown_option(arguments, word);
  }
  if (end_of_options != words.end()) operands.insert(operands.end(), std::next(end_of_options), words.end());
  return operands;
}

// This is not left to CLI11, which takes a name such as [a,b] for a list.
void give_out_operands(const Arguments& arguments, std::span<const std::string> words) {
  using Count = Arguments::Operand::Count;
  for (const Arguments::Operand& operand : arguments.all_operands()) {
    if (words.empty() && operand.count != Count::at_most_one)
      fail_as_wrong_usage(arguments, operand.name + " is required");
    const std::size_t count = operand.count == Count::at_least_one ? words.size() : words.empty() ? 0 : 1;
    for (const std::string& word : words.first(count)) operand.take(word);
    words = words.subspan(count);
  }
  if (!words.empty()) fail_as_wrong_usage(arguments, in_quotes(words.front()) + " is one argument too many");
}

}  // namespace

Request parse_arguments(const Arguments& arguments, std::span<const std::string> words) {
  CLI::App app;
  app.allow_extras();
  app.set_version_flag("--version", "");
  for (const Arguments::Option& option : arguments.all_options()) add_option(app, option);
  std::vector<std::string> last_first = words_for_cli11(arguments, words);
  std::reverse(last_first.begin(), last_first.end());
  try {
    app.parse(last_first);
  } catch (const CLI::CallForVersion&) {
    return Request::version;
  } catch (const CLI::CallForHelp&) {
    return Request::help;
  } catch (const CLI::ParseError& error) {
    fail_as_wrong_usage(arguments, error.what());
  }
  give_out_operands(arguments, operands_among(arguments, app.remaining()));
  return Request::run;
}

}  // namespace rdbkit
