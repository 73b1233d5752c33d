// What the name of an output says about its format.
#pragma once

#include "formats/dispatch/output_formats.hpp"

namespace rdbkit {

// By the extension before any .zst or .gz, and before what marks a copy, as in dump.rdb.2026-12-31 or dump.rdb.bak.
std::optional<OutputFormat> format_of_name(const std::string& path);
// Standard output, a pipe or a device.
bool is_stream(const std::string& path);
// Throws if it is empty, is a URL, or promises a packaging that it would not get.
void check_output_name(const std::string& path);

}  // namespace rdbkit
