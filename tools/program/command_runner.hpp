#pragma once

#include <unordered_set>

#include "keyspace/commands/session.hpp"
#include "resp/script_reader.hpp"
#include "terminal.hpp"

namespace rdbkit {

// Takes the commands of `exec` from wherever they come, runs them, and prints their replies.
class CommandRunner {
 public:
  // The sink and the store must outlive the runner.
  CommandRunner(Store& store, Sink& replies, bool as_json) : session_{store}, out_(replies), as_json_(as_json) {}

  // The keys of all these commands are looked for in one pass.
  void run(std::span<const ScriptCommand> commands);
  void run_standard_input();
  // Until QUIT, EXIT or the end of the input.
  void run_prompt();

  bool has_failure() const { return has_failure_; }
  // Whether commands are waiting for an EXEC.
  bool is_in_transaction() const { return session_.transaction.has_value(); }

 private:
  void watch_for_aof(const ScriptCommand& command);

  Session session_;
  Output out_;
  bool as_json_;
  bool has_failure_ = false;
  std::unordered_set<std::string> expired_keys_;
  bool has_warned_of_aof_ = false;
};

}  // namespace rdbkit
