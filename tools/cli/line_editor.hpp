#pragma once

#include <csignal>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace rdbkit {

// Reads lines from a terminal, with history and completion. libedit's state is global, so there is one at a time.
class LineEditor {
 public:
  // Gives what can take the place of the word at the cursor. `before` is the line up to that word.
  using Completer = std::function<std::vector<std::string>(const std::string& before, const std::string& word)>;

  explicit LineEditor(Completer completer);
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;
  ~LineEditor();

  // From now on, a first Ctrl-C only prints this, and a second ends the program. If it is empty, the first does.
  void guard_against_interrupt(const std::string& warning);
  // Nothing at Ctrl-D, or when the terminal is gone.
  std::optional<std::string> read(const std::string& prompt);

 private:
  static char** complete(const char* word, int start, int end);
  static char* next_completion(const char* word, int count);
  static void on_interrupt(int signal);

  Completer completer_;
  std::vector<std::string> completions_;
  std::string warning_;
  struct sigaction previous_action_ {};
  volatile std::sig_atomic_t is_guarded_ = 0;
  volatile std::sig_atomic_t was_interrupted_ = 0;
};

}  // namespace rdbkit
