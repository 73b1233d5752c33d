#include "lib/snapshot/spec/resp_framing.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t longest_count_line = 23;
constexpr std::size_t longest_command_name = 64;

// It asks for one byte at a time, so as not to wait for more than a client has sent.
std::uint64_t read_count(Input& input, char kind, const char* field) {
  std::size_t size = 1;
  const bool opens_right = *input.require(1, field) == kind;
  while (opens_right && size < longest_count_line && input.require(size, field)[size - 1] != '\n') ++size;
  const std::string_view line = input.buffered().substr(0, size);
  const auto count =
      opens_right && line.ends_with("\r\n") ? parse_integer<std::uint64_t>(line.substr(1, size - 3)) : std::nullopt;
  if (!count || *count > longest_string || (kind == '*' && *count == 0)) {
    fail_at(input.offset(), ErrorCode::bad_command, "the {} should be {}, a number and CR LF, but is {}", field,
            kind, in_quotes(input.buffered().substr(0, opens_right ? size : longest_count_line)));
  }
  input.advance(size);
  return *count;
}

template <typename ReadWord>
void for_each_word(Input& input, ReadWord read_word) {
  for (std::uint64_t count = read_count(input, '*', "start of a command"); count > 0; --count) {
    const std::uint64_t size = read_count(input, '$', "size of a command's word");
    read_word(size);
    if (input.take(2, "CR LF after a word") != "\r\n") {
      fail_at(input.offset() - 2, ErrorCode::bad_command, "a word of {} is not followed by CR LF",
              counted(size, "byte"));
    }
  }
}

}  // namespace

std::vector<std::string> read_resp_command(Input& input) {
  std::vector<std::string> words;
  for_each_word(input, [&](std::uint64_t size) { words.emplace_back(input.take(size, "word of a command")); });
  return words;
}

std::string skip_resp_command(Input& input) {
  std::optional<std::string> name;
  for_each_word(input, [&](std::uint64_t size) {
    if (!name) name = size <= longest_command_name ? input.peek(size).substr(0, size) : "";
    input.skip(size, "word of a command");
  });
  return name.value_or("");
}

}  // namespace rdbkit
