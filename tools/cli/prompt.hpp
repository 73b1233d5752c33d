// The prompt of `exec`, for a person at a terminal.
#pragma once

#include "tools/jobs/exec.hpp"

namespace rdbkit {

// Until QUIT, EXIT or the end of the input. It warns before the user drops changes.
void run_prompt(CommandRunner& runner, const PromptOptions& options);

}  // namespace rdbkit
