// Saying what an input is, when it is not a snapshot.
#pragma once

#include "io/input.hpp"

namespace rdbkit {

// For an input that does not start with a header. Throws empty_file, zeroed, truncated or not_rdb.
[[noreturn]] void fail_as_foreign(Input& input);

// Passes over zero bytes and returns their number.
std::uint64_t skip_zeros(Input& input);

}  // namespace rdbkit
