#pragma once

#include <bit>
#include <optional>
#include <string>

#include "io/input.hpp"

namespace rdbkit {

// The byte order, if text that opens so is UTF-16: it has a byte-order mark, or its first character is ASCII.
std::optional<std::endian> utf16_order(std::string_view opening);

// The same text in UTF-8.
// A lone surrogate or half a unit becomes bytes that are not UTF-8, for the parser to refuse.
Input utf16_to_utf8(Input text, std::endian order);

// The same if text that opens so is UTF-16, and otherwise the text as it is.
Input as_utf8(Input text, std::string_view opening);

}  // namespace rdbkit
