// About how much of our own memory a key takes. The time is constant on average, so it can be asked after each command.
#pragma once

#include "lib/keyspace/store/key_entry.hpp"

namespace rdbkit {

std::uint64_t weight_of(KeyEntry& entry);

}  // namespace rdbkit
