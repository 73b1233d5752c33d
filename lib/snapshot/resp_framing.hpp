// A command as it travels to a server and lies in an AOF:  *2\r\n $3\r\nDEL\r\n $1\r\nk\r\n
#pragma once

#include <vector>

#include "io/input.hpp"

namespace rdbkit {

// Adds the words to `words`, or passes over them if that is null. Throws truncated or bad_command.
void read_resp_command(Input& input, std::vector<std::string>* words);

}  // namespace rdbkit
