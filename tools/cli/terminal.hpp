// What the program shows only to a person at a terminal.
#pragma once

#include <functional>

#include <rdbkit/options.hpp>

#include "formats/text/palette.hpp"
#include "lib/io/file.hpp"
#include "lib/io/output.hpp"
#include "lib/io/stream.hpp"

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
// A command's report. It makes the progress bar give way.
void print_report(Stream stream, const std::function<void(Output&)>& write);
// Standard output, unless that is where this output goes.
Stream stream_for_report(const std::string& output);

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

// For output that may go to the same terminal as the progress bar.
class ReportSink final : public Sink {
 public:
  explicit ReportSink(Stream stream)
      : file_(stream == Stream::output ? File::standard_output() : File::standard_error()) {}

  void write(std::string_view bytes) override {
    ProgressBar::erase();
    file_.write(bytes);
  }

 private:
  File file_;
};

}  // namespace rdbkit
