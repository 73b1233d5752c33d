// Checks of the two kinds of string that have a format of their own.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rdbkit {

constexpr std::string_view hyperloglog_magic = "HYLL";

// Why PFCOUNT would refuse a string that starts with the magic.
std::optional<std::string> hyperloglog_problem(std::string_view bytes);

// Whether two strings are one HyperLogLog, of which one has been counted since it last changed.
bool differs_only_in_cached_count(std::string_view left, std::string_view right);

// Why every server would refuse a function library, as far as that shows without running it.
std::optional<std::string> function_problem(std::string_view source);
// The compiler's message, if a cached script has one.
std::optional<std::string> script_problem(std::string_view script);

// Whether a library loads only where Lua has Valkey's global `server`.
bool needs_server_global(std::string_view source);
// Whether it seems to use that global in its functions, which then fail on Redis when they are called.
bool calls_server_global(std::string_view source);

}  // namespace rdbkit
