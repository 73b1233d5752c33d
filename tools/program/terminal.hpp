// What the program shows only to a person at a terminal.
#pragma once

#include <rdbkit/options.hpp>

#include "io/stream.hpp"
#include "jobs/messages.hpp"
#include "text/palette.hpp"

namespace rdbkit {

enum class Stream { output, messages };

bool is_terminal(Stream stream);
// None unless it is a terminal.
std::optional<std::size_t> columns_of(Stream stream);
// For a terminal, long lines are broken. Elsewhere each stays one line, for grep.
std::string fitted(std::string_view text, Stream stream);

// By default only a terminal has colour, and none if NO_COLOR is set.
void choose_colour(bool is_wanted);
bool has_colour(Stream stream);
Palette palette_of(Stream stream);

// Writes "rdbkit: <message>" to standard error. The lines that follow it are written as they are.
void tell_user(std::string_view message, std::string_view further_lines = "");
// Those of the command that is running. What it has not reported itself is told when it is done.
Messages& user_messages();
inline Warnings& user_warnings() { return user_messages().warnings(); }

// A line on standard error, if that is a terminal, once a job has run for half a second.
class ProgressBar {
 public:
  // It takes the job's progress, and has its messages told.
  // A job that prints to standard output as it goes gets no bar if that is a terminal too.
  explicit ProgressBar(RunOptions& job, bool job_prints_meanwhile = false);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  static void erase();
};

// For output that starts once the reading is over, and may go to the same terminal as the bar.
class ErasingSink final : public Sink {
 public:
  explicit ErasingSink(Sink& sink) : sink_(sink) {}

  void write(std::string_view bytes) override {
    ProgressBar::erase();
    sink_.write(bytes);
  }

 private:
  Sink& sink_;
};

}  // namespace rdbkit
