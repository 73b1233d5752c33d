// What --help prints. It fits 80 columns, and tools/package/manual.cmake makes the man page out of it.
#pragma once

#include <span>

#include "command.hpp"

namespace rdbkit {

// "rdbkit 0.2.0"
std::string_view name_and_version();

std::string program_help(std::span<const Arguments> commands);
std::string command_help(const Arguments& command);

// Indented lines, as many words to each as fit.
std::string word_list(std::span<const std::string> words);

}  // namespace rdbkit
