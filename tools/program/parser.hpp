// Reads the words that follow the name of a command. CLI11 does that, in parser.cpp alone, since it is slow to compile.
#pragma once

#include <span>

#include "command.hpp"

namespace rdbkit {

enum class Request { run, help, version };

// Gives each option and operand its values, if the command is to be run. Wrong usage is thrown as an Error.
Request parse_arguments(const Arguments& arguments, std::span<const std::string> words);

}  // namespace rdbkit
