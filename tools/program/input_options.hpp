// The options for reading AOFs and servers.
#pragma once

#include <rdbkit/options.hpp>

#include "command.hpp"

namespace rdbkit {

// It declares --allow-empty and --try-newer, and then starts sections of the help: for AOFs, and for servers.
void declare_inputs(Arguments& arguments, InputOptions& options,
                    const std::string& help_for_cluster = "All the shards of its cluster, as one data set");

}  // namespace rdbkit
