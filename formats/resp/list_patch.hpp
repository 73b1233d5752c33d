#pragma once

#include "lib/analysis/diff/detail.hpp"
#include "lib/snapshot/spec/resp_commands.hpp"

namespace rdbkit {

// Writes the commands that change a list in place. If there are none, it writes nothing, and returns false.
bool patch_list(std::string_view key, Details& details, const ArgumentLimit& limit, CommandBatch& batch,
                Output& out);

}  // namespace rdbkit
