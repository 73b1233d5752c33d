// Writes commands of an AOF as one new file, with their timestamps, and with a SELECT wherever the database changes.
#pragma once

#include "lib/keyspace/aof/history.hpp"

namespace rdbkit {

class CommandCopier {
 public:
  explicit CommandCopier(Sink& sink) : out_(sink) {}

  // Writes `words` in the command's place. False if it is skipped, or is a SELECT.
  bool copy(const LoggedCommand& command, Words words);
  void finish() { out_.flush(); }

 private:
  void write(Words words);

  Output out_;
  std::optional<UnixMs> time_;
  std::optional<std::uint64_t> db_;
};

}  // namespace rdbkit
