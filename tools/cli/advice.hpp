// What to try next, as commands that can be pasted into a shell.
#pragma once

#include <string>
#include <vector>

#include <rdbkit/validate.hpp>

#include "tools/cli/terminal.hpp"

namespace rdbkit {

struct NextSteps {
  struct Step {
    std::string_view purpose;
    std::string command;
  };

  std::string_view text;  // Whole lines, which come first.
  std::vector<Step> commands;
};

// After an error of this command. There may be none.
NextSteps advice_for(const Error& error, std::string_view command);

// The command that would make the file load, or empty.
std::string command_that_helps(const ValidateResult::File& report);
// After a report. There may be none.
NextSteps advice_for(const ValidateResult::File& report);

// On a terminal, a long command gets a line of its own. It is never broken, so that it can be pasted.
std::string fitted_advice(const NextSteps& steps, Stream stream);

// How to make a server load a repaired file, and not overwrite it.
std::string steps_to_put_in_place(const std::string& output);
std::string steps_to_put_aof_in_place(const std::string& output, bool is_folder, const std::string& aof_name);

}  // namespace rdbkit
