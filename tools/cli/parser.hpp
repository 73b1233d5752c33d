#pragma once

#include <span>

#include <CLI/CLI.hpp>

namespace rdbkit {

// Has CLI11 read the words that follow the name of a command. Wrong usage is thrown as an Error, and a call for help
// or the version as CLI11 throws it.
void parse_and_run(CLI::App& command, std::span<const std::string> words);

}  // namespace rdbkit
