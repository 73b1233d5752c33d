// The passwords in an argument, whether it is a URL of ours or not.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rdbkit {

// Views into the word: "ann:secret@" of a URL, even a mistyped one, and "password=..." up to the end.
std::vector<std::string_view> secrets_in(std::string_view word);

// Throws bad_argument, without quoting it, for an input that is no file and may hold a password.
void refuse_connection_string(const std::string& path);

}  // namespace rdbkit
