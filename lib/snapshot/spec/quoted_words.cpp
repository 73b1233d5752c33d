#include "lib/snapshot/spec/quoted_words.hpp"

#include <charconv>

namespace rdbkit {
namespace {

bool is_space(char byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

// `rest` starts after the backslash, and is moved past the escape.
char take_escape(std::string_view& rest) {
  unsigned char byte = 0;
  if (rest.size() >= 3 && rest[0] == 'x' && std::from_chars(&rest[1], &rest[1] + 2, byte, 16).ptr == &rest[1] + 2) {
    rest.remove_prefix(3);
    return static_cast<char>(byte);
  }
  const char letter = rest[0];
  rest.remove_prefix(1);
  const std::size_t known = std::string_view("nrtba").find(letter);
  return known == std::string_view::npos ? letter : "\n\r\t\b\a"[known];
}

// `rest` starts after the opening quote, and is moved past the closing one. False if there is none.
bool take_quoted(std::string_view& rest, char quote, std::string& word) {
  while (!rest.empty()) {
    const char byte = rest[0];
    rest.remove_prefix(1);
    if (byte == quote) return true;
    const bool escapes = byte == '\\' && !rest.empty() && (quote == '"' || rest[0] == quote);
    word += escapes ? take_escape(rest) : byte;
  }
  return false;
}

}  // namespace

std::optional<std::vector<std::string>> split_quoted_words(std::string_view line) {
  std::vector<std::string> words;
  for (bool in_word = false; !line.empty();) {
    const char byte = line[0];
    line.remove_prefix(1);
    if (!is_space(byte) && !in_word) words.emplace_back();
    in_word = !is_space(byte);
    if (byte == '"' || byte == '\'') {
      if (!take_quoted(line, byte, words.back()) || !(line.empty() || is_space(line[0]))) return std::nullopt;
    } else if (in_word) {
      words.back() += byte;
    }
  }
  return words;
}

}  // namespace rdbkit
