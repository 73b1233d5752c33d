// Saying what an input is, when it is not a snapshot.
#pragma once

#include "lib/io/input.hpp"

namespace rdbkit {

// For an input that does not start with a header. Throws empty_file, zeroed, truncated or not_rdb.
[[noreturn]] void fail_as_foreign(Input& input);

// Whether an input that opens so is a compressed file or an archive.
bool is_archive(std::string_view opening);

}  // namespace rdbkit
