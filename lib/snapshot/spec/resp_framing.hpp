// A command as it travels to a server and lies in an AOF:  *2\r\n $3\r\nDEL\r\n $1\r\nk\r\n
#pragma once

#include <vector>

#include "io/input.hpp"

namespace rdbkit {

// Both throw truncated or bad_command.
std::vector<std::string> read_resp_command(Input& input);
// Takes no memory for the words. Returns the name of the command, unless that is longer than any.
std::string skip_resp_command(Input& input);

}  // namespace rdbkit
