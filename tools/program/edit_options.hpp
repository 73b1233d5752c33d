// The options that change keys.
#pragma once

#include <span>

#include <rdbkit/options.hpp>

#include "command.hpp"

namespace rdbkit {

// It starts a section of the help.
void declare_edits(Arguments& arguments, EditOptions& options);
// For --mask, once all is written.
void tell_of_unmasked_words(std::span<const std::string> words);

}  // namespace rdbkit
