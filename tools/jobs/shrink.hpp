#pragma once

#include "tools/jobs/trial_command.hpp"

namespace rdbkit {

struct ShrinkStatus {
  Ending ending;  // Of the command on the input, and on what is left of it.
  std::uint64_t runs = 0;
  std::uint64_t bytes = 0;
  std::uint64_t keys = 0;
  bool is_finished = false;
};

struct ShrinkRequest {
  std::string input;
  std::string output;
  bool replace = false;
  std::vector<std::string> command;
  std::chrono::milliseconds timeout = std::chrono::seconds(60);

  std::function<void(const ShrinkStatus&)> on_smaller;
  // The first is called before the first run. Once the second is true, the smallest so far is written.
  std::function<void()> on_begin;
  std::function<bool()> must_stop;
};

ShrinkStatus run_shrink(const ShrinkRequest& request);

}  // namespace rdbkit
