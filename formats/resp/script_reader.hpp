// Commands as people and programs write them down:
//
//   SET greeting "two words\n"       a line, quoted as for redis-cli
//   # a comment                      only at the start of a line, since #fff is a fine value
//   *2\r\n$3\r\nGET\r\n$1\r\nk\r\n   RESP
#pragma once

#include <vector>

#include "lib/io/input.hpp"

namespace rdbkit {

struct ScriptCommand {
  std::vector<std::string> words;  // None for a blank line or a comment.
  std::string problem;             // If not empty, why the line is no command.
  bool is_resp = false;
  std::uint64_t line = 0;  // On which it starts in a script, from 1.
};

ScriptCommand parse_command_line(std::string_view line);

class ScriptReader {
 public:
  // It may be compressed. Text is UTF-8, or UTF-16 with a byte-order mark. `name` is for messages.
  ScriptReader(Input input, std::string name);

  // The next command, or nothing at the end. Throws for RESP that is malformed or cut short.
  std::optional<ScriptCommand> next();
  // Whether next() would have to read, and so might wait.
  bool is_drained() const { return input_.buffered().find_first_not_of("\r\n") == std::string_view::npos; }

 private:
  ScriptCommand read_line();

  Input input_;
  std::string name_;
  std::uint64_t line_ = 0;
  bool after_carriage_return_ = false;
};

}  // namespace rdbkit
