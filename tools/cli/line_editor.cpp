#include "tools/cli/line_editor.hpp"

#include <clocale>
#include <cstring>
#include <memory>

#include <editline/readline.h>
#include <unistd.h>

namespace rdbkit {
namespace {

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): C's callbacks take no context.
LineEditor* current_editor = nullptr;

}  // namespace

LineEditor::LineEditor(Completer completer) : completer_(std::move(completer)) {
  current_editor = this;
  std::setlocale(LC_CTYPE, "C.UTF-8");  // It would otherwise drop all that is not ASCII.
  rl_outstream = stderr;
  rl_basic_word_break_characters = " \t";
  rl_attempted_completion_function = complete;

  ::sigaction(SIGINT, nullptr, &previous_action_);
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  if (previous_action_.sa_handler != SIG_IGN) ::sigaction(SIGINT, &action, nullptr);
}

LineEditor::~LineEditor() {
  ::sigaction(SIGINT, &previous_action_, nullptr);
  current_editor = nullptr;
}

void LineEditor::guard_against_interrupt(const std::string& warning) {
  is_guarded_ = 0;
  warning_ = warning;
  is_guarded_ = warning.empty() ? 0 : 1;
}

void LineEditor::on_interrupt(int signal) {
  LineEditor& editor = *current_editor;
  if (editor.is_guarded_ == 0) {
    ::sigaction(signal, &editor.previous_action_, nullptr);
    std::raise(signal);
    return;
  }
  editor.is_guarded_ = 0;
  editor.was_interrupted_ = 1;
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, editor.warning_.data(), editor.warning_.size());
}

std::optional<std::string> LineEditor::read(const std::string& prompt) {
  while (true) {
    was_interrupted_ = 0;
    const std::unique_ptr<char, decltype(&std::free)> line(readline(prompt.c_str()), std::free);
    if (line) {
      if (*line != '\0') add_history(line.get());
      return line.get();
    }
    if (was_interrupted_ != 0) continue;
    std::fputc('\n', stderr);
    return std::nullopt;
  }
}

char** LineEditor::complete(const char* word, int start, int /*end*/) {
  rl_attempted_completion_over = 1;  // Or the names of files would be offered.
  try {
    const std::string before = std::string(rl_line_buffer).substr(0, static_cast<std::size_t>(start));
    current_editor->completions_ = current_editor->completer_(before, word);
  } catch (
      const std::exception&) {  // It must not pass through C. The command will meet the same damage, and say so.
    return nullptr;
  }
  return rl_completion_matches(word, next_completion);
}

char* LineEditor::next_completion(const char* /*word*/, int /*count*/) {
  std::vector<std::string>& completions = current_editor->completions_;
  if (completions.empty()) return nullptr;
  char* copy = ::strdup(completions.back().c_str());  // libedit frees it.
  completions.pop_back();
  return copy;
}

}  // namespace rdbkit
