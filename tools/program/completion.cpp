#include "completion.hpp"

#include <algorithm>

namespace rdbkit {
namespace {

class Offers {
 public:
  explicit Offers(std::string_view typed) : typed_(typed) {}

  void add(const std::string& word, const std::string& meaning = "") {
    if (word.starts_with(typed_)) lines += word + (meaning.empty() ? "" : "\t" + meaning) + '\n';
  }

  std::string lines;

 private:
  std::string_view typed_;
};

void offer_arguments(const Arguments& command, const std::string& previous, const std::string& typed,
                     Offers& offers) {
  if (const Arguments::Option* option = command.find_option(previous);
      option != nullptr && option->takes_next_word()) {
    for (const std::string& choice : option->choices) offers.add(choice);
  } else if (typed.starts_with('-')) {
    for (const Arguments::Option& each : command.all_options()) {
      if (!typed.starts_with(each.long_name() + '=')) offers.add(each.long_name(), each.help);
      if (typed.find('=') == std::string::npos) continue;
      for (const std::string& choice : each.choices) offers.add(each.long_name() + '=' + choice);
    }
    offers.add("--help", "Print the help");
  }
}

}  // namespace

std::string completions(std::span<const Arguments> commands, std::span<const std::string> words) {
  if (words.empty()) return "";
  Offers offers(words.back());
  const bool wants_command = words.size() == 1 || (words.size() == 2 && words.front() == "help");
  for (const Arguments& command : commands) {
    const Arguments::Description& description = command.description();
    if (wants_command) {
      offers.add(description.name, description.summary);
    } else if (description.name == words.front()) {
      offer_arguments(command, words[words.size() - 2], words.back(), offers);
    }
  }
  if (words.size() == 1) offers.add("help", "Print the help");
  if (words.size() == 1 && words.back().starts_with('-')) {
    offers.add("--help", "Print the help");
    offers.add("--version", "Print the version");
  }
  return offers.lines;
}

}  // namespace rdbkit
