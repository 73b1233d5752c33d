#include "tools/cli/prompt.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "tools/cli/advice.hpp"
#include "tools/cli/help.hpp"
#include "tools/cli/line_editor.hpp"
#include "tools/cli/terminal.hpp"
#include "tools/jobs/suggestion.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view prompt_help =
    R"(Type a Redis command, quoted as for redis-cli. Tab completes commands and keys.
  help COMMAND   Whether it is supported, and how many arguments it takes
  save FILE      Write the data as it is now to a new snapshot
  exit           Leave, and save if there is an -o. So do quit and Ctrl-D
  Ctrl-C         Leave without saving
The commands:
)";

void say(const std::string& text) { File::standard_error().write(fitted(text, Stream::messages)); }

// "XGROUP CREATE"
std::string spoken_name(const CommandSpec& command) {
  std::string name = upper_case(command.name);
  std::ranges::replace(name, '|', ' ');
  return name;
}

std::string help_for(const std::string& name) {
  std::string text;
  for (const CommandSpec& command : all_commands()) {
    if (!is_word(name, split(command.name, '|').front())) continue;
    const auto name_words = static_cast<int>(split(command.name, '|').size());
    const auto arguments = static_cast<std::uint64_t>(std::abs(command.arity) - name_words);
    text += fmt::format("{} takes {}{}.\n", spoken_name(command), counted(arguments, "argument"),
                        command.arity < 0 ? " or more" : "");
  }
  if (!text.empty()) return text + "It goes by the server's own documentation.\n";
  const std::optional<std::string> likely = likely_name(name, command_names());
  return fmt::format("{} is not supported{}\n", in_quotes(name), likely ? "; did you mean " + *likely + "?" : ".");
}

// Any other would have to be quoted.
bool is_plain_word(std::string_view word) {
  return !word.empty() && word.find_first_of(" \"'\\") == std::string_view::npos && printable(word) == word;
}

class Prompt {
 public:
  Prompt(CommandRunner& runner, const PromptOptions& options)
      : runner_(runner), session_(runner.session()), options_(options) {}

  void run() {
    ProgressBar::erase();
    greet();
    LineEditor editor(
        [this](const std::string& before, const std::string& word) { return complete(before, word); });
    while (true) {
      editor.guard_against_interrupt(has_unsaved_changes() ? interrupt_warning() : "");
      const std::optional<std::string> line =
          editor.read(session_.db == 0 ? "rdbkit> " : fmt::format("rdbkit[{}]> ", session_.db));
      const ScriptCommand command = parse_command_line(line.value_or("exit"));
      if (!is_goodbye(command)) {
        has_warned_ = false;
        obey(command);
      } else if (may_leave()) {
        return;
      }
    }
  }

 private:
  void greet() const {
    const Store& store = session_.store;
    say(fmt::format("{}: {}, as {}.\n", name_and_version(),
                    options_.input_name.empty() ? "no data yet" : "a copy of " + printable(options_.input_name),
                    store.rules()->release.name));
    say(fmt::format("The clock stands at {}.\n", date_text(store.now())));
    say(options_.output_name.empty()
            ? "Changes are lost unless you type `save FILE`.\n"
            : fmt::format("Changes are saved to {} when you type `exit`.\n", printable(options_.output_name)));
    say("Type `help` for the commands.\n");
  }

  bool has_unsaved_changes() const { return runner_.has_changed() && runner_.writes() != writes_when_saved_; }

  std::string interrupt_warning() const {
    return fmt::format("\nThere are unsaved changes. `{}` saves them; Ctrl-C again drops them.\n",
                       options_.output_name.empty() ? "save FILE" : "exit");
  }

  bool may_leave() {
    if (!options_.output_name.empty() || !has_unsaved_changes() || has_warned_) return true;
    say("There are unsaved changes. `save FILE` saves them; leaving again drops them.\n");
    has_warned_ = true;
    return false;
  }

  void obey(const ScriptCommand& command) {
    const std::vector<std::string>& words = command.words;
    try {
      if (!words.empty() && (is_word(words[0], "help") || words[0] == "?")) {
        say(words.size() > 1 ? help_for(words[1]) : std::string(prompt_help) + word_list(command_names()) + '\n');
      } else if (!words.empty() && is_word(words[0], "save")) {
        save(words);
      } else {
        run(command);
      }
    } catch (const Error& error) {  // One damaged key should not cost the user the changes made so far.
      tell_user(error.what(), fitted_advice(advice_for(error, "exec"), Stream::messages));
    }
  }

  void run(const ScriptCommand& command) {
    try {
      runner_.run({&command, 1}, CommandRunner::Origin::prompt);
    } catch (const Error&) {
      runner_.note_failure();
      throw;
    }
  }

  void save(const std::vector<std::string>& words) {
    if (words.size() != 2) return say("Give it the name of a new file, as in `save edited.rdb`.\n");
    if (session_.transaction) return say("First end the transaction, with EXEC or DISCARD.\n");
    options_.save_as(words[1]);
    writes_when_saved_ = runner_.writes();
    say(fmt::format("Saved {}.\n", printable(words[1])));
  }

  std::vector<std::string> complete(const std::string& before, const std::string& word) const {
    const std::vector<std::string> words = parse_command_line(before).words;
    const bool wants_command = words.empty() || (words.size() == 1 && is_word(words[0], "help"));
    if (wants_command || (words.size() == 1 && has_subcommands(words[0])))
      return names_that_start_with(wants_command ? "" : upper_case(words[0]) + " ", word);
    return is_word(words[0], "save") ? std::vector<std::string>() : keys_that_start_with(word);
  }

  // The next word of each command that has this opening, in the case that the user types in.
  static std::vector<std::string> names_that_start_with(const std::string& opening, const std::string& word) {
    std::set<std::string> names = {"HELP", "SAVE", "EXIT", "QUIT"};
    for (const CommandSpec& command : all_commands()) names.insert(spoken_name(command));
    std::set<std::string> found;
    for (const std::string& name : names) {
      if (!name.starts_with(opening + upper_case(word))) continue;
      const std::string next = name.substr(opening.size(), name.find(' ', opening.size()) - opening.size());
      found.insert(word == upper_case(word) ? next : lower_case(next));
    }
    return {found.begin(), found.end()};
  }

  // Too many give none, since the start that some of them share would mislead.
  std::vector<std::string> keys_that_start_with(const std::string& word) const {
    struct TooMany {};
    constexpr std::size_t max_keys = 10'000;
    std::vector<std::string> keys;
    try {
      session_.store.for_each_key(session_.db, [&](std::string_view key, Type /*type*/) {
        if (key.starts_with(word) && is_plain_word(key)) keys.emplace_back(key);
        if (keys.size() > max_keys) throw TooMany();
      });
    } catch (const TooMany&) {
      keys.clear();
    }
    ProgressBar::erase();
    return keys;
  }

  CommandRunner& runner_;
  const Session& session_;
  const PromptOptions& options_;
  std::uint64_t writes_when_saved_ = 0;
  bool has_warned_ = false;
};

}  // namespace

void run_prompt(CommandRunner& runner, const PromptOptions& options) { Prompt(runner, options).run(); }

}  // namespace rdbkit
