#include "lib/snapshot/contents/lua_brackets.hpp"

#include <algorithm>
#include <optional>

namespace rdbkit {
namespace {

// The number of = in the [==[ that the text starts with.
std::optional<std::size_t> level_of_long_bracket(std::string_view text) {
  if (!text.starts_with('[')) return std::nullopt;
  const std::size_t second = text.find_first_not_of('=', 1);
  if (second == std::string_view::npos || text[second] != '[') return std::nullopt;
  return second - 1;
}

std::size_t size_of_quoted_string(std::string_view text) {
  std::size_t at = 1;
  while (at < text.size() && text[at] != text.front()) at += text[at] == '\\' ? 2U : 1U;
  return std::min(at + 1, text.size());
}

// Of the next piece that cannot hold a long bracket. A long comment's piece is its two dashes.
std::size_t size_of_other_piece(std::string_view text) {
  if (text.starts_with('"') || text.starts_with('\'')) return size_of_quoted_string(text);
  if (!text.starts_with("--")) return 1;
  if (level_of_long_bracket(text.substr(2))) return 2;
  return std::min(text.find_first_of("\r\n"), text.size());
}

}  // namespace

std::string with_unnested_brackets(std::string_view lua) {
  std::string result;
  while (!lua.empty()) {
    const std::optional<std::size_t> level = level_of_long_bracket(lua);
    if (!level) {
      const std::size_t size = size_of_other_piece(lua);
      result += lua.substr(0, size);
      lua.remove_prefix(size);
      continue;
    }
    std::string signs(*level, '=');
    const std::size_t bracket_size = *level + 2;
    const std::size_t end = lua.find("]" + signs + "]", bracket_size);
    if (end == std::string_view::npos) break;
    const std::string_view contents = lua.substr(bracket_size, end - bracket_size);
    // With more signs than the contents have, nothing in them can close the bracket.
    if (*level == 0) signs.assign(1 + static_cast<std::size_t>(std::ranges::count(contents, '=')), '=');
    result.append("[" + signs + "[").append(contents).append("]" + signs + "]");
    lua.remove_prefix(end + bracket_size);
  }
  return result.append(lua);
}

}  // namespace rdbkit
