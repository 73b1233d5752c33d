// A patch starts with commands as an AOF does, but it has only the parts of keys that have changed.
#pragma once

#include "lib/keyspace/aof/history.hpp"

namespace rdbkit {

// Throws bad_argument if the commands are a patch.
void refuse_patch(const AofFiles& aof, const History& history);

}  // namespace rdbkit
