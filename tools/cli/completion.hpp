// `rdbkit --complete WORD...`, on which the completion scripts of all shells rest. It is no part of the interface.
#pragma once

#include <span>

#include <CLI/CLI.hpp>

namespace rdbkit {

// `words` are those after the program's name, up to the one that is being typed, which may be empty.
// Each line is a word that can stand there, and then perhaps a tab and what it means. With none, a file can.
std::string completions(const CLI::App& program, std::span<const std::string> words);

}  // namespace rdbkit
