#include "snapshot/contents/content_checks.hpp"

#include <cctype>

#include <fmt/core.h>

#include "base/bytes.hpp"
#include "snapshot/contents/function_header.hpp"
#include "snapshot/contents/lua_sandbox.hpp"

namespace rdbkit {

// HYLL, encoding:u8, 3 unused, cached count:u64, then 16384 registers.
// Encoding 0 has six bits for each. Encoding 1 has runs: 00LLLLLL, 01LLLLLL LLLLLLLL (zeros) and 1VVVVVLL.
std::optional<std::string> hyperloglog_problem(std::string_view bytes) {
  constexpr std::size_t header = 16;
  constexpr std::size_t registers = 16384;
  if (bytes.size() < header || !bytes.starts_with(hyperloglog_magic)) return std::nullopt;
  const std::uint8_t encoding = byte_at(&bytes[4]);
  if (encoding > 1) return std::nullopt;  // Some other text that happens to start so.
  if (encoding == 0) {
    if (bytes.size() == header + registers * 6 / 8) return std::nullopt;
    return fmt::format("a dense HyperLogLog has 12304 bytes, and this one has {}", bytes.size());
  }
  std::size_t covered = 0;
  for (std::size_t at = header; at < bytes.size(); ++at) {
    const std::size_t run = byte_at(&bytes[at]);
    if (run >> 6 != 1) {
      covered += (run >= 0x80 ? run & 3 : run) + 1;
    } else if (++at < bytes.size()) {
      covered += ((run & 0x3F) << 8 | byte_at(&bytes[at])) + 1;
    } else {
      return "the sparse HyperLogLog ends inside a run";
    }
  }
  if (covered == registers) return std::nullopt;
  return fmt::format("the sparse HyperLogLog describes {} registers, not 16384", covered);
}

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

bool differs_only_in_cached_count(std::string_view left, std::string_view right) {
  constexpr std::size_t count_start = 8;
  constexpr std::size_t count_end = 16;
  const auto is_stale = [](std::string_view bytes) { return byte_at(&bytes[count_end - 1]) >= 0x80; };
  if (left.size() <= count_end || left.size() != right.size() || !left.starts_with(hyperloglog_magic)) return false;
  if (byte_at(&left[hyperloglog_magic.size()]) > 1 || hyperloglog_problem(left)) return false;
  return left.substr(0, count_start) == right.substr(0, count_start) &&
         left.substr(count_end) == right.substr(count_end) && (is_stale(left) || is_stale(right));
}

}  // namespace rdbkit
