#include "lib/snapshot/contents/function_header.hpp"

#include <algorithm>

#include "lib/base/display.hpp"

namespace rdbkit {
namespace {

std::string_view take_word(std::string_view& line) {
  constexpr std::string_view space = " \t\r\v\f";
  line.remove_prefix(std::min(line.find_first_not_of(space), line.size()));
  const std::string_view word = line.substr(0, line.find_first_of(space));
  line.remove_prefix(word.size());
  return word;
}

}  // namespace

FunctionHeader parse_function_header(std::string_view source) {
  const std::size_t line_end = source.find('\n');
  if (!source.starts_with("#!") || line_end == std::string_view::npos) {
    return {.problem = "it does not start with a line such as #!lua name=mylib"};
  }
  std::string_view line = source.substr(0, line_end);
  FunctionHeader header{.engine = lower_case(take_word(line).substr(2)), .body = source.substr(line_end)};
  for (std::string_view word = take_word(line); !word.empty(); word = take_word(line)) {
    std::string setting(word);
    std::erase_if(setting, [](char byte) { return byte == '"' || byte == '\''; });
    if (lower_case(setting.substr(0, 5)) != "name=" || !header.name.empty()) {
      header.problem = "its first line has the unexpected word " + in_quotes(word);
      return header;
    }
    header.name = setting.substr(5);
  }
  if (header.name.empty() ||
      lower_case(header.name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos) {
    header.problem = "it needs a name of letters, digits and underscores";
  }
  return header;
}

}  // namespace rdbkit
