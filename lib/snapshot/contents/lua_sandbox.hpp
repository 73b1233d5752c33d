// Lua 5.1, which servers embed, with nothing in reach but a stub of the table `redis`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

// The compiler's message, if there is one. The text must start with a line break, so that it cannot be bytecode.
std::optional<std::string> lua_syntax_problem(std::string_view text);

// Whether any part of a text that compiles names this global, and not a local or a member of that name.
bool uses_lua_global(std::string_view text, std::string_view name);

struct LibraryRun {
  std::optional<std::string> problem;  // Why a server would not start with it.
  // False if it matches a pattern that might take hours, which cannot be interrupted. Nothing is known of it then.
  bool is_complete = true;
  std::vector<std::string> functions;
};

// Runs the body of a library as `release` does when it loads it: that only registers the functions.
LibraryRun run_library(std::string_view body, const Release& release);

}  // namespace rdbkit
