#include "snapshot/contents/content_checks.hpp"

#include <cctype>

#include <fmt/core.h>

#include "base/bytes.hpp"
#include "snapshot/contents/function_header.hpp"
#include "snapshot/contents/lua_sandbox.hpp"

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

bool calls_server_global(std::string_view source) {
  constexpr std::string_view name = "server.";
  if (source.find("local server") != std::string_view::npos) return false;
  for (std::size_t at = source.find(name); at != std::string_view::npos; at = source.find(name, at + 1)) {
    const char before = at == 0 ? ' ' : source[at - 1];
    if (std::isalnum(static_cast<unsigned char>(before)) != 0 || before == '_' || before == '.') continue;
    for (const std::string_view member : {"call", "pcall", "error_reply", "status_reply", "log", "sha1hex",
                                          "setresp", "set_repl", "acl_check_cmd"}) {
      if (source.substr(at + name.size()).starts_with(member)) return true;
    }
  }
  return false;
}

}  // namespace rdbkit
