// What the name of an output says about its format.
#pragma once

#include <rdbkit/convert.hpp>

namespace rdbkit {

std::optional<OutputFormat> parse_format(const std::string& name);
// By the extension before any .zst or .gz.
std::optional<OutputFormat> format_of_name(const std::string& path);
// Throws if it is empty, or a URL.
void check_output_name(const std::string& path);

}  // namespace rdbkit
