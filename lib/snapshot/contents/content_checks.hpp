// Checks of function libraries and cached scripts.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

// Why every server would refuse a function library, as far as that shows without running it.
std::optional<std::string> function_problem(std::string_view source);
// The compiler's message, if a cached script has one.
std::optional<std::string> script_problem(std::string_view script);

// Whether a library loads only where Lua has Valkey's global `server`.
bool needs_server_global(std::string_view source);
// A global that the library uses, and that only other releases have. It then fails as it loads, or when it is called.
std::optional<std::string_view> global_that_library_lacks(std::string_view source, const Release& release);

}  // namespace rdbkit
