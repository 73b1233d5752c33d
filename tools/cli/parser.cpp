#include "tools/cli/parser.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "tools/jobs/suggestion.hpp"

namespace rdbkit {
namespace {

// CLI11 takes [a,b] for a list, and the word after --option= for its value. So such words get a last character that
// no real word can have, which comes off again before the value is used. It also shows that a switch was given a value.
constexpr char guard = '\0';

std::string guarded(const std::string& word) {
  return word.ends_with(']') || word.find('=') != std::string::npos ? word + guard : word;
}

std::string unguarded(const std::string& word) { return word.substr(0, word.find(guard)); }

bool takes_one_value(const CLI::Option& option) {
  return option.get_expected_max() == 1 && option.get_multi_option_policy() == CLI::MultiOptionPolicy::Throw;
}

void take_values_as_given(CLI::Option& option) {
  const bool is_switch = option.get_items_expected_max() == 0 && option.get_option_text().empty();
  const bool is_single = takes_one_value(option);
  if (option.nonpositional()) option.allow_extra_args(false);  // Or --key a FILE would have two keys.
  option.transform([=](const std::string& word) {
    std::string value = unguarded(word);
    if (is_switch && value != word) throw CLI::ValidationError("it is a switch, and takes no value");
    if (is_single && value.empty()) throw CLI::ValidationError("the value is empty");  // CLI11 takes that for none.
    return value;
  });
}

[[noreturn]] void fail_as_wrong_usage(const CLI::App& command, const std::string& problem) {
  fail(ErrorCode::bad_argument, "{}; see `rdbkit {} --help`", problem, command.get_name());
}

void refuse_unknown_option(const CLI::App& command) {
  std::vector<std::string> names;
  for (const CLI::Option* option : command.get_options(&CLI::Option::nonpositional))
    names.push_back(option->get_name());
  for (const std::string& word : command.remaining()) {
    if (word == "--") return;
    if (word == "-" || !word.starts_with('-')) continue;
    const std::string name = unguarded(word.substr(0, word.find('=')));
    const std::string problem = fmt::format("{} has no option {}", command.get_name(), printable(name));
    if (const std::optional<std::string> likely = likely_name(name, names))
      fail(ErrorCode::bad_argument, "{}; did you mean {}?", problem, *likely);
    fail_as_wrong_usage(command, problem);
  }
}

// CLI11 has one exception for both, and speaks of counts.
std::string repeated_or_missing_value(const CLI::App& command, const std::string& last_word) {
  for (const CLI::Option* option : command.get_options()) {
    if (takes_one_value(*option) && option->count() > 1) return option->get_name() + " can be given only once";
  }
  return last_word + " needs a value";
}

}  // namespace

void parse_and_run(CLI::App& command, std::span<const std::string> words) {
  for (CLI::Option* option : command.get_options()) take_values_as_given(*option);
  std::vector<std::string> last_first;
  std::transform(words.rbegin(), words.rend(), std::back_inserter(last_first), guarded);
  try {
    // Not through the program, to which CLI11 would hand the words after --.
    command.parse(last_first);
  } catch (const CLI::Success&) {
    throw;
  } catch (const CLI::ValidationError& error) {
    fail(ErrorCode::bad_argument, "{}", error.what());
  } catch (const CLI::ArgumentMismatch&) {
    fail_as_wrong_usage(command, repeated_or_missing_value(command, words.back()));
  } catch (const CLI::ExtrasError&) {
    refuse_unknown_option(command);
    std::vector<std::string> extras = command.remaining();
    std::erase(extras, "--");
    fail_as_wrong_usage(command,
                        in_quotes(unguarded(extras.empty() ? "--" : extras.front())) + " is one argument too many");
  } catch (const CLI::ParseError& error) {
    refuse_unknown_option(command);
    fail_as_wrong_usage(command, error.what());
  }
}

}  // namespace rdbkit
