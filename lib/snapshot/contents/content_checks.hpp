// Checks of the two kinds of string that have a format of their own.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rdbkit {

constexpr std::string_view hyperloglog_magic = "HYLL";

// Why PFCOUNT would refuse a string that starts with the magic.
std::optional<std::string> hyperloglog_problem(std::string_view bytes);

// Why a server would refuse a function library.
// Lua is compiled, with the Lua 5.1 that servers embed, and never run.
std::optional<std::string> function_problem(std::string_view source);

}  // namespace rdbkit
