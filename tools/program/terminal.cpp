#include "terminal.hpp"

#include <cstdio>
#include <cstdlib>
#include <utility>

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/display.hpp"
#include "base/utf8.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

bool is_capable_terminal(int descriptor) { return ::isatty(descriptor) != 0 && environment("TERM") != "dumb"; }

void write_to_stderr(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

// A line that wraps could not be erased.
std::string_view cut_to_terminal(std::string_view line) {
  winsize size{};
  const std::size_t columns = ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
  line = line.substr(0, columns - 1);
  while (!is_utf8(line)) line.remove_suffix(1);
  return line;
}

}  // namespace

Palette output_palette() {
  return is_capable_terminal(STDOUT_FILENO) && environment("NO_COLOR").empty() ? Palette::ansi() : Palette();
}

void tell_user(std::string_view message) { write_to_stderr(fmt::format("rdbkit: {}\n", message)); }

Warnings& user_warnings() {
  static Warnings warnings([](const std::string& line) {
    if (is_capable_terminal(STDERR_FILENO)) write_to_stderr(erase_line);  // A progress bar may be there.
    tell_user("warning: " + line);
  });
  return warnings;
}

ProgressBar::ProgressBar(bool job_prints_meanwhile)
    : enabled_(is_capable_terminal(STDERR_FILENO) && (!job_prints_meanwhile || ::isatty(STDOUT_FILENO) == 0)) {}

ProgressCallback ProgressBar::callback() {
  if (!enabled_) return {};
  return [this](const std::string& file, std::uint64_t done, std::optional<std::uint64_t> total) {
    update(file, done, total);
  };
}

void ProgressBar::erase() {
  const std::lock_guard lock(mutex_);
  if (visible_) write_to_stderr(erase_line);
  visible_ = false;
}

void ProgressBar::update(const std::string& file, std::uint64_t done, std::optional<std::uint64_t> total) {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (done < done_) pass_started_ = now;
  done_ = done;
  const double seconds = std::chrono::duration<double>(now - pass_started_).count();
  if (now < next_draw_ || seconds < 0.1) return;
  next_draw_ = now + std::chrono::milliseconds(100);
  if (done == 0) return draw("waiting for " + printable(file));

  const double rate = static_cast<double>(done) / seconds;
  std::string line = fmt::format("{}  {}/s", size_text(done), size_text(static_cast<std::uint64_t>(rate)));
  if (total && *total >= done) {
    constexpr std::uint64_t width = 20;
    const auto left = static_cast<std::uint64_t>(static_cast<double>(*total - done) / rate);
    line = fmt::format("[{:<{}}] {:>3}%  {}  {}:{:02} left", std::string(done * width / *total, '#'), width,
                       done * 100 / *total, line, left / 60, left % 60);
  }
  draw(line + "  " + printable(file));
}

void ProgressBar::draw(const std::string& line) {
  write_to_stderr(fmt::format("{}{}", erase_line, cut_to_terminal(line)));
  visible_ = true;
}

}  // namespace rdbkit
