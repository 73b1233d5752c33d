#include "tools/cli/completion.hpp"

#include <algorithm>

#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

class Completions {
 public:
  explicit Completions(std::string_view typed) : typed_(typed) {}

  void add(const std::string& word, const std::string& meaning = "") {
    if (word.starts_with(typed_)) lines += word + (meaning.empty() ? "" : "\t" + meaning) + '\n';
  }

  std::string lines;

 private:
  std::string_view typed_;
};

// CLI11 describes a set of choices as {a,b,c}.
void offer_choices(const CLI::Option& option, const std::string& prefix, Completions& offers) {
  const std::string type = option.get_type_name();
  const std::size_t start = type.find('{');
  if (start == std::string::npos) return;
  const std::string choices = type.substr(start + 1, type.find('}') - start - 1);
  for (const std::string_view choice : split(choices, ',')) offers.add(prefix + std::string(choice));
}

void offer_options(const CLI::App& app, const std::string& typed, Completions& offers) {
  if (!typed.starts_with('-')) return;
  for (const CLI::Option* option : app.get_options(&CLI::Option::nonpositional)) {
    offers.add(option->get_name(), option->get_description());
    if (typed.find('=') != std::string::npos) offer_choices(*option, option->get_name() + '=', offers);
  }
}

void offer_arguments(const CLI::App& command, const std::string& previous, const std::string& typed,
                     Completions& offers) {
  const CLI::Option* option = previous.starts_with('-') ? command.get_option_no_throw(previous) : nullptr;
  if (option != nullptr && option->get_items_expected_max() > 0) return offer_choices(*option, "", offers);
  offer_options(command, typed, offers);
}

}  // namespace

std::string completions(const CLI::App& program, std::span<const std::string> words) {
  if (words.empty()) return "";
  Completions offers(words.back());
  const bool wants_command = words.size() == 1 || (words.size() == 2 && words.front() == "help");
  for (const CLI::App* command : program.get_subcommands({})) {
    if (wants_command) {
      offers.add(command->get_name(), command->get_description());
    } else if (command->get_name() == words.front()) {
      offer_arguments(*command, words[words.size() - 2], words.back(), offers);
    }
  }
  if (words.size() == 1) {
    offers.add("help", "Print the help");
    offer_options(program, words.back(), offers);
  }
  return offers.lines;
}

}  // namespace rdbkit
