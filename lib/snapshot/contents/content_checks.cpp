#include "lib/snapshot/contents/content_checks.hpp"

#include <fmt/core.h>

#include "lib/base/bytes.hpp"
#include "lib/snapshot/contents/function_header.hpp"
#include "lib/snapshot/contents/lua_sandbox.hpp"

namespace rdbkit {

std::optional<std::string> function_problem(std::string_view source) {
  const FunctionHeader header = parse_function_header(source);
  if (!header.problem.empty()) return header.problem;
  if (header.engine != "lua") return std::nullopt;
  // The body starts with a line break, so its line numbers are right.
  const std::optional<std::string> problem = lua_syntax_problem(header.body);
  if (!problem) return std::nullopt;
  return fmt::format("it does not compile ({})", *problem);
}

std::optional<std::string> script_problem(std::string_view script) {
  // A server compiles it as the body of a function.
  return lua_syntax_problem(fmt::format("function script() {}\nend", script));
}

bool needs_server_global(std::string_view source) {
  if (source.find("server") == std::string_view::npos) return false;
  const FunctionHeader header = parse_function_header(source);
  if (header.engine != "lua" || !header.problem.empty()) return false;
  Release release = oldest_writer_of(newest_redis);
  if (!run_library(header.body, release).problem) return false;
  release.set(Feature::server_global, true);
  return !run_library(header.body, release).problem;
}

std::optional<std::string_view> global_that_library_lacks(std::string_view source, const Release& release) {
  const FunctionHeader header = parse_function_header(source);
  if (header.engine != "lua" || !header.problem.empty()) return std::nullopt;
  if (!release.has(Feature::server_global) && uses_lua_global(header.body, "server")) return "server";
  if (!release.has(Feature::os_global) && uses_lua_global(header.body, "os")) return "os";
  return std::nullopt;
}

}  // namespace rdbkit
