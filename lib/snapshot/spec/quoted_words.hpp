#pragma once

#include <optional>
#include <string>
#include <vector>

namespace rdbkit {

// Splits a line as redis-cli and an AOF manifest do. "..." has the escapes \xNN \n \r \t \b \a, and '...' only \'.
// Gives nothing if a quote is not closed, or has more than space after it.
std::optional<std::vector<std::string>> split_quoted_words(std::string_view line);

}  // namespace rdbkit
