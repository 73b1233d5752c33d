#pragma once

#include "formats/resp/script_reader.hpp"
#include "lib/keyspace/commands/session.hpp"
#include "lib/keyspace/store/snapshot_store.hpp"
#include "tools/jobs/aof_watch.hpp"
#include "tools/jobs/messages.hpp"

namespace rdbkit {

// QUIT or EXIT.
bool is_goodbye(const ScriptCommand& command);

// Takes the commands of `exec` from wherever they come, runs them, and writes their replies.
class CommandRunner {
 public:
  enum class Replies { text, json, raw, raw_for_terminal, none };
  enum class Origin { options, script, prompt };

  // The store, the sink and the messages must outlive the runner.
  CommandRunner(SnapshotStore& store, Sink& sink, Replies replies, Messages& messages)
      : store_(store),
        session_{store},
        out_(sink),
        replies_(replies),
        messages_(messages),
        aof_watch_(store.now()) {}

  // The keys of all these commands are looked for in one pass.
  void run(std::span<const ScriptCommand> commands, Origin origin);
  void run_standard_input();
  // If there were too many failures to tell of each.
  void tell_total_of_failures() const;

  const Session& session() const { return session_; }
  bool has_changed() const { return store_.has_changed(); }
  // How many of the commands at the prompt may have changed something.
  std::uint64_t writes() const { return writes_; }
  void note_failure() { ++failures_; }
  bool has_failure() const { return failures_ > 0; }
  // Whether a command has done what its user hardly meant.
  bool has_slip() const { return has_slip_; }

 private:
  // A command as a message names it.
  struct Given {
    std::uint64_t number = 0;  // Its line, or its place among the options.
    std::string name;
    std::string problem;  // If the line is no command.
  };

  Reply execute(const ScriptCommand& command);
  void print(const Reply& reply);
  void check_reply(const Reply& reply, const Given& given, Origin origin);
  void tell_of_failure(const Reply& error, const Given& given, Origin origin);

  SnapshotStore& store_;
  Session session_;
  Output out_;
  Replies replies_;
  Messages& messages_;
  AofWatch aof_watch_;
  std::uint64_t writes_ = 0;
  std::uint64_t failures_ = 0;
  std::uint64_t untold_failures_ = 0;
  std::vector<Given> queued_;  // Since MULTI.
  bool has_slip_ = false;
};

}  // namespace rdbkit
