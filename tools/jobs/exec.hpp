#pragma once

#include "tools/jobs/command_runner.hpp"
#include "tools/jobs/inputs.hpp"

namespace rdbkit {

// What a prompt needs besides the runner.
struct PromptOptions {
  std::string input_name;   // Empty if it started with no data.
  std::string output_name;  // Where the job saves afterwards. Empty if it does not.
  std::function<void(const std::string& path)> save_as;
};

// With no path, it starts empty.
struct ExecRequest : InputRequest {
  // With neither of these two, the commands come from standard input.
  std::vector<ScriptCommand> commands;
  std::function<void(CommandRunner& runner, const PromptOptions& options)> prompt;

  std::optional<UnixMs> now;
  CommandRunner::Replies replies = CommandRunner::Replies::text;
  std::optional<std::string> output;
  bool replace = false;
  bool keep_going = false;
};

struct ExecResult {
  bool is_done = false;  // All commands were run, none failed, and any output was saved.
};

ExecResult run_exec(const ExecRequest& request, Sink& replies);

}  // namespace rdbkit
