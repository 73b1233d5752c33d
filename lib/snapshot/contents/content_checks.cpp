#include "snapshot/contents/content_checks.hpp"

#include <memory>

#include <fmt/core.h>
#include <lua.hpp>

#include "base/bytes.hpp"
#include "snapshot/contents/function_header.hpp"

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
  const std::unique_ptr<lua_State, void (*)(lua_State*)> lua(luaL_newstate(), lua_close);
  if (!lua) throw std::bad_alloc();
  // The body starts with a newline, so Lua cannot take it for bytecode, and its line numbers are right.
  if (luaL_loadbuffer(lua.get(), header.body.data(), header.body.size(), "=line") == 0) return std::nullopt;
  return fmt::format("it does not compile ({})", lua_tostring(lua.get(), -1));
}

}  // namespace rdbkit
