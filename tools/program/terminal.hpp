// What the program shows only to a person at a terminal.
#pragma once

#include <chrono>
#include <mutex>

#include "base/warnings.hpp"
#include "io/input_file.hpp"
#include "text/palette.hpp"

namespace rdbkit {

// Colours for standard output: none unless it is a terminal, or if NO_COLOR is set.
Palette output_palette();

// Writes "rdbkit: <message>" to standard error.
void tell_user(std::string_view message);
// Those of the command that is running. What it has not reported itself is told when it is done.
Warnings& user_warnings();

// A line on standard error, if that is a terminal, once a job has run for half a second.
class ProgressBar {
 public:
  // A job that prints to standard output as it goes gets no bar if that is a terminal too.
  explicit ProgressBar(bool job_prints_meanwhile);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  ProgressCallback callback();
  void erase();

 private:
  using Clock = std::chrono::steady_clock;

  void update(const std::string& file, std::uint64_t done, std::optional<std::uint64_t> total);
  void draw(const std::string& line);

  bool enabled_;
  std::mutex mutex_;
  bool visible_ = false;
  Clock::time_point pass_started_ = Clock::now();
  Clock::time_point next_draw_ = pass_started_ + std::chrono::milliseconds(500);
  std::uint64_t done_ = 0;
};

// For output that starts once the reading is over, and may go to the same terminal as the bar.
class ErasingSink final : public Sink {
 public:
  ErasingSink(Sink& sink, ProgressBar& progress) : sink_(sink), progress_(progress) {}

  void write(std::string_view bytes) override {
    progress_.erase();
    sink_.write(bytes);
  }

 private:
  Sink& sink_;
  ProgressBar& progress_;
};

}  // namespace rdbkit
