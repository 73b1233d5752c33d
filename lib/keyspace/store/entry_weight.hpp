// About how much of our own memory a key takes. It looks at one element at most, so it can be asked after each command.
#pragma once

#include "keyspace/store/key_entry.hpp"

namespace rdbkit {

std::uint64_t weight_of(const KeyEntry& entry);

}  // namespace rdbkit
