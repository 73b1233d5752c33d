// Runs a user's command on one file after another, with no shell. What it prints is dropped.
#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <vector>

#include "lib/io/stream.hpp"

namespace rdbkit {

struct Ending {
  enum class Kind { exit, signal, timeout };

  // "exits 3"
  std::string text() const;
  friend bool operator==(const Ending&, const Ending&) = default;

  Kind kind = Kind::exit;
  int number = 0;
};

class TrialCommand {
 public:
  // A word {} stands for the file. Without one, the file is its standard input.
  explicit TrialCommand(std::vector<std::string> words);
  TrialCommand(const TrialCommand&) = delete;
  TrialCommand& operator=(const TrialCommand&) = delete;
  ~TrialCommand();

  // The command and all that it has started are killed at the end. What `while_waiting` throws ends it too.
  Ending run(const std::function<void(Sink&)>& write_file, std::chrono::milliseconds limit,
             const std::function<void()>& while_waiting);
  // Of the last run.
  std::uint64_t file_size() const { return file_size_; }
  std::chrono::milliseconds duration() const { return duration_; }

 private:
  pid_t start() const;

  std::filesystem::path folder_;
  std::string path_;
  std::vector<std::string> words_;
  bool reads_standard_input_;
  std::uint64_t file_size_ = 0;
  std::chrono::milliseconds duration_{};
};

}  // namespace rdbkit
