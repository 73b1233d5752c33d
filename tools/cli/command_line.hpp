#pragma once

#include <span>

#include "tools/cli/commands.hpp"

namespace rdbkit {

// Runs the command that the first word names, or prints help. Wrong usage is thrown as an Error.
ExitStatus run_command_line(std::span<const std::string> words);

}  // namespace rdbkit
