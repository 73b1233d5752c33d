#include "lib/snapshot/open/aof.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/spec/resp_framing.hpp"

namespace rdbkit {
namespace {

// A line such as #TS:1700000000.
void skip_annotation(Input& input) {
  while (*input.take(1, "end of an annotation").data() != '\n') {
  }
}

}  // namespace

AofCommands check_commands(Input& input) {
  AofCommands commands;
  std::uint64_t whole = input.offset();  // Where the last command or transaction that is complete ends.
  try {
    for (bool in_transaction = false; in_transaction || !input.at_end();) {
      if (*input.require(1, "EXEC that ends a transaction") == '#') {
        skip_annotation(input);
      } else {
        const std::string name = lower_case(skip_resp_command(input));
        if (in_transaction && name == "multi")
          fail_at(
              whole, ErrorCode::bad_command,
              "this transaction is torn, since another MULTI comes before its EXEC; a server would run half of it");
        in_transaction = name == "multi" || (in_transaction && name != "exec");
        ++commands.count;
      }
      if (!in_transaction) whole = input.offset();
    }
  } catch (const InputError& error) {
    if (error.code() != ErrorCode::truncated && error.code() != ErrorCode::bad_command) throw;
    commands.damage =
        error.code() == ErrorCode::bad_command
            ? error
            : InputError(ErrorCode::bad_command,
                         fmt::format("the commands have a torn tail: {}; they are whole up to this offset",
                                     error.message()),
                         whole);
  }
  return commands;
}

bool starts_like_commands(std::string_view bytes) {
  if (bytes.starts_with('#')) return "#TS:" == bytes.substr(0, 4) || std::string_view("#TS:").starts_with(bytes);
  // They may be torn anywhere, even in their first line.
  const std::string_view after_count =
      bytes.substr(std::min(bytes.find_first_not_of("0123456789", 1), bytes.size()), 2);
  return bytes.starts_with('*') &&
         (std::string_view("\r\n").starts_with(after_count) || after_count == "\n$" || after_count == "\r\r");
}

}  // namespace rdbkit
