// The prompt of `exec`, for a person at a terminal.
#pragma once

#include <functional>

#include "command_runner.hpp"

namespace rdbkit {

struct PromptOptions {
  std::string input_name;   // Empty if it started with no data.
  std::string output_name;  // Where the caller saves afterwards. Empty if it does not.
  std::function<void(const std::string& path)> save_as;
};

// Until QUIT, EXIT or the end of the input. It warns before the user drops changes.
void run_prompt(CommandRunner& runner, const PromptOptions& options);

}  // namespace rdbkit
