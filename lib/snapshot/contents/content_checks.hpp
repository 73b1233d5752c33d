// Checks of function libraries and cached scripts.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rdbkit {

// Why every server would refuse a function library, as far as that shows without running it.
std::optional<std::string> function_problem(std::string_view source);
// The compiler's message, if a cached script has one.
std::optional<std::string> script_problem(std::string_view script);

// Whether a library loads only where Lua has Valkey's global `server`.
bool needs_server_global(std::string_view source);
// Whether it seems to use that global in its functions, which then fail on Redis when they are called.
bool calls_server_global(std::string_view source);

}  // namespace rdbkit
