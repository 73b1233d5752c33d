// What --help prints. It fits 80 columns, and tools/package/manual.cmake makes the man page out of it.
#pragma once

#include <span>

#include <CLI/CLI.hpp>

namespace rdbkit {

// "rdbkit 0.3.0"
std::string name_and_version();

// Before any command is added. The first paragraph of a footer has the examples, with which the help opens.
void set_up_help(CLI::App& program);
// After all other options, so that these come last.
void add_help_and_version(CLI::App& command);

// Indented lines, as many words to each as fit.
std::string word_list(std::span<const std::string> words);

}  // namespace rdbkit
