// The everyday words of programs, which masking keeps where the data has them in a name.
#pragma once

#include <string_view>

namespace rdbkit {

// A word of the list in any case, or its plural. Several may be joined, as in createdAt, and a digit may end them.
bool is_program_word(std::string_view word);

}  // namespace rdbkit
