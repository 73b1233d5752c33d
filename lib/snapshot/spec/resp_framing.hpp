// A command as it travels to a server and lies in an AOF:  *2\r\n $3\r\nDEL\r\n $1\r\nk\r\n
#pragma once

#include <span>
#include <vector>

#include "lib/base/numbers.hpp"
#include "lib/io/input.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

// A command's name, and then its arguments.
using Words = std::span<const std::string_view>;

inline void write_resp_count(Output& out, char kind, std::uint64_t count) {
  char* at = out.reserve(24);
  *at++ = kind;
  if (count < 10) {
    *at++ = static_cast<char>('0' + count);
  } else {
    at = print_decimal(at, count);
  }
  *at++ = '\r';
  *at++ = '\n';
  out.advance_to(at);
}

inline void write_resp_argument(Output& out, Element argument) {
  Element::Digits digits;
  const std::string_view bytes =
      argument.is_integer() ? std::string_view(digits.data(), print_decimal(digits.data(), argument.integer()))
                            : argument.bytes();
  write_resp_count(out, '$', bytes.size());
  out.write(bytes);
  out.write("\r\n");
}

// Both throw truncated or bad_command.
std::vector<std::string> read_resp_command(Input& input);
// Takes no memory for the words. Returns the name of the command, unless that is longer than any.
std::string skip_resp_command(Input& input);

}  // namespace rdbkit
