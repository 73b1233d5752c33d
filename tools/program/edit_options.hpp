// The options that change keys.
#pragma once

#include <span>

#include <rdbkit/options.hpp>

#include "command.hpp"

namespace rdbkit {

// It starts a section of the help.
void declare_edits(Arguments& arguments, EditOptions& options);
// Unless --seed is given, or nothing has a use for one.
void take_seed_from_environment(FilterOptions& filter, const EditOptions& edit = {});
// For --mask, once all is written.
void tell_of_masked_words(std::span<const std::string> kept, std::span<const std::string> frequent_masked);

}  // namespace rdbkit
