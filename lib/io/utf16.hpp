// Text files are UTF-8, or UTF-16 with a byte-order mark.
#pragma once

#include <string>

#include <rdbkit/error.hpp>

#include "lib/io/input.hpp"

namespace rdbkit {

bool has_utf16_mark(std::string_view opening);

// The text in UTF-8. An error in its encoding gets `code`, and names `file`.
Input as_utf8(Input text, const std::string& file, ErrorCode code);

// For telling the format of any file: as much of its opening as can be converted.
std::string opening_as_utf8(std::string_view opening);

}  // namespace rdbkit
