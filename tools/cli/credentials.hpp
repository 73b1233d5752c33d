// Keeping the passwords of a command line out of sight.
#pragma once

#include <span>
#include <string>

namespace rdbkit {

// For a message that may quote the command line.
std::string without_credentials(std::string message, std::span<const std::string> words);

// Other users of the machine can see the words of a running program. This hides a --seed too.
void blank_credentials(std::span<char*> words);

}  // namespace rdbkit
