#include "tools/cli/terminal.hpp"

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <utility>

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "formats/text/long_lines.hpp"
#include "lib/base/display.hpp"
#include "lib/base/utf8.hpp"
#include "lib/io/file_access.hpp"
#include "tools/jobs/output_names.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

// There is one terminal, so there is one of each of these.
struct Screen {
  std::optional<bool> wants_colour;
  std::mutex mutex;
  bool shows_bar = false;
};

Screen& screen() {
  static Screen only;
  return only;
}

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

int descriptor_of(Stream stream) { return stream == Stream::output ? STDOUT_FILENO : STDERR_FILENO; }

bool is_capable_terminal(Stream stream) { return is_terminal(stream) && environment("TERM") != "dumb"; }

void write_to_stderr(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

void draw_bar(std::string_view line) {
  // A line that wraps could not be erased.
  line = line.substr(0, columns_of(Stream::messages).value_or(default_columns) - 1);
  while (!is_utf8(line)) line.remove_suffix(1);
  write_to_stderr(fmt::format("{}{}", erase_line, line));
  screen().shows_bar = true;
}

class ProgressMeter {
 public:
  void update(const std::string& file, std::uint64_t done, std::optional<std::uint64_t> total);

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point pass_started_ = Clock::now();
  Clock::time_point next_draw_ = pass_started_ + std::chrono::milliseconds(500);
  std::uint64_t done_ = 0;
};

void ProgressMeter::update(const std::string& file, std::uint64_t done, std::optional<std::uint64_t> total) {
  if (file.empty()) return ProgressBar::erase();
  const std::lock_guard lock(screen().mutex);
  const Clock::time_point now = Clock::now();
  if (done < done_) pass_started_ = now;
  done_ = done;
  const double seconds = std::chrono::duration<double>(now - pass_started_).count();
  if (now < next_draw_ || seconds < 0.1) return;
  next_draw_ = now + std::chrono::milliseconds(100);
  if (done == 0) return draw_bar("waiting for " + printable(file));

  const double rate = static_cast<double>(done) / seconds;
  std::string line = fmt::format("{}  {}/s", size_text(done), size_text(static_cast<std::uint64_t>(rate)));
  if (total && *total >= done) {
    constexpr std::uint64_t width = 20;
    const auto left = static_cast<std::uint64_t>(static_cast<double>(*total - done) / rate);
    line = fmt::format("[{:<{}}] {:>3}%  {}  {}:{:02} left", std::string(done * width / *total, '#'), width,
                       done * 100 / *total, line, left / 60, left % 60);
  }
  draw_bar(line + "  " + printable(file));
}

}  // namespace

bool is_terminal(Stream stream) { return ::isatty(descriptor_of(stream)) != 0; }

std::optional<std::size_t> columns_of(Stream stream) {
  if (!is_terminal(stream)) return std::nullopt;
  winsize size{};
  return ::ioctl(descriptor_of(stream), TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : default_columns;
}

std::string fitted(std::string_view text, Stream stream) {
  const std::optional<std::size_t> columns = columns_of(stream);
  return columns ? wrap_lines(text, *columns) : std::string(text);
}

void choose_colour(bool is_wanted) { screen().wants_colour = is_wanted; }

bool has_colour(Stream stream) {
  return screen().wants_colour.value_or(is_capable_terminal(stream) && environment("NO_COLOR").empty());
}

Palette palette_of(Stream stream) { return has_colour(stream) ? Palette::ansi() : Palette(); }

void tell_user(std::string_view message, std::string_view further_lines) {
  ProgressBar::erase();
  write_to_stderr(fitted(fmt::format("rdbkit: {}\n", message), Stream::messages).append(further_lines));
}

void print_report(Stream stream, const std::function<void(Output&)>& write) {
  ReportSink sink(stream);
  Output out(sink);
  write(out);
  out.flush();
}

Stream stream_for_report(const std::string& output) {
  if (output == "-") return Stream::messages;
  struct stat named {};
  const bool is_taken = is_stream(output) && ::stat(output.c_str(), &named) == 0 &&
                        is_same_file(named, File::standard_output().status());
  return is_taken ? Stream::messages : Stream::output;
}

ProgressBar::ProgressBar(RunOptions& job, bool job_prints_meanwhile) {
  job.on_message = [](const std::string& line) { tell_user(line); };
  if (!is_capable_terminal(Stream::messages) || (job_prints_meanwhile && is_terminal(Stream::output))) return;
  // Each input has a copy of the callback.
  job.on_progress = [meter = std::make_shared<ProgressMeter>()](const std::string& file, std::uint64_t done,
                                                                std::optional<std::uint64_t> total) {
    meter->update(file, done, total);
  };
}

void ProgressBar::erase() {
  const std::lock_guard lock(screen().mutex);
  if (std::exchange(screen().shows_bar, false)) write_to_stderr(erase_line);
}

}  // namespace rdbkit
