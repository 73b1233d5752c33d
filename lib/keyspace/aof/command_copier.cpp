#include "lib/keyspace/aof/command_copier.hpp"

#include <array>

#include "lib/base/display.hpp"

namespace rdbkit {

bool CommandCopier::copy(const LoggedCommand& command, Words words) {
  if (command.is_skipped || is_word(command.words[0], "select")) return false;
  if (command.time != time_) out_.write(fmt::format("#TS:{}\r\n", command.time.value_or(0) / 1000));
  if (command.db != db_) write(std::array<std::string_view, 2>{"SELECT", std::to_string(command.db)});
  time_ = command.time;
  db_ = command.db;
  write(words);
  return true;
}

void CommandCopier::write(Words words) {
  write_resp_count(out_, '*', words.size());
  for (const std::string_view word : words) write_resp_argument(out_, word);
}

}  // namespace rdbkit
