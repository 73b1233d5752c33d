// The options that choose keys.
#pragma once

#include <rdbkit/options.hpp>

#include "command.hpp"

namespace rdbkit {

// It starts a section of the help.
void declare_filters(Arguments& arguments, FilterOptions& options);

}  // namespace rdbkit
