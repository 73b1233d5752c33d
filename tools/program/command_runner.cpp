#include "command_runner.hpp"

#include <algorithm>
#include <clocale>
#include <utility>

#include <editline/readline.h>
#include <poll.h>

#include "advice.hpp"
#include "base/display.hpp"
#include "base/fail.hpp"
#include "json/reports/reply_json.hpp"
#include "text/reply_text.hpp"

namespace rdbkit {
namespace {

// So much of a script is read ahead, if it is there to be read.
constexpr std::size_t most_bytes_ahead = 16 * mib;

class PipeSource final : public Source {
 public:
  explicit PipeSource(File& file) : file_(file) {}
  std::size_t read(char* into, std::size_t size) override { return file_.read(into, size); }

 private:
  File& file_;
};

bool has_input_waiting(const File& file) {
  pollfd request{.fd = file.descriptor(), .events = POLLIN};
  return ::poll(&request, 1, 0) > 0;
}

bool is_error(const Reply& reply) { return reply.kind == Reply::Kind::error; }

bool is_goodbye(const ScriptCommand& command) {
  return command.words.size() == 1 &&
         (lower_case(command.words[0]) == "quit" || lower_case(command.words[0]) == "exit");
}

}  // namespace

// An AOF has expiries that were renewed before they fell due. Here the first one deletes the key.
void CommandRunner::watch_for_aof(const ScriptCommand& command) {
  if (!command.is_resp || command.words.size() < 2 || has_warned_of_aof_) return;
  const std::string& key = command.words[1];
  if (expired_keys_.contains(key)) {
    has_warned_of_aof_ = true;
    session_.warnings.push_back(
        fmt::format("the key {} is used after an expiry that is past; if these commands are an AOF, that loses "
                    "data, so give it as FILE and not on standard input",
                    in_quotes(key)));
  } else if (session_.has_met_past_expiry) {
    expired_keys_.insert(key);
  }
}

void CommandRunner::run(std::span<const ScriptCommand> commands) {
  for (const ScriptCommand& command : commands) session_.expect(command.words);
  try {
    for (const ScriptCommand& command : commands) {
      if (command.words.empty() && command.problem.empty()) continue;
      const Reply reply = command.problem.empty() ? session_.execute(command.words)
                                                  : Reply{Reply::Kind::error, 0, "ERR " + command.problem};
      watch_for_aof(command);
      has_failure_ |= is_error(reply) || std::any_of(reply.items.begin(), reply.items.end(), is_error);
      if (as_json_) {
        write_reply_json(out_, reply);
      } else {
        write_reply_text(out_, reply);
      }
      if (as_json_) out_.put('\n');
      for (const std::string& warning : std::exchange(session_.warnings, {})) {
        out_.flush();
        tell_user("warning: " + warning);
      }
    }
  } catch (const InputError&) {
    out_.flush();  // The replies so far show which command met the damage.
    throw;
  }
  out_.flush();
}

void CommandRunner::run_standard_input() {
  File file = File::open("-");
  ScriptReader script(Input(std::make_unique<PipeSource>(file)), file.name());
  std::vector<ScriptCommand> ahead;
  std::size_t bytes_ahead = 0;
  while (std::optional<ScriptCommand> command = script.next()) {
    if (is_goodbye(*command)) break;
    for (const std::string& word : command->words) bytes_ahead += sizeof(std::string) + word.size();
    bytes_ahead += sizeof(ScriptCommand);
    ahead.push_back(std::move(*command));
    // A program at the other end may be waiting for its replies.
    if (bytes_ahead < most_bytes_ahead && (!script.is_drained() || has_input_waiting(file))) continue;
    run(ahead);
    ahead.clear();
    bytes_ahead = 0;
  }
  run(ahead);
}

void CommandRunner::run_prompt() {
  std::setlocale(LC_CTYPE, "C.UTF-8");  // For the line editor, which would otherwise drop all that is not ASCII.
  rl_outstream = stderr;
  rl_inhibit_completion = 1;
  while (true) {
    const std::string prompt = session_.db == 0 ? "rdbkit> " : "rdbkit[" + std::to_string(session_.db) + "]> ";
    const std::unique_ptr<char, decltype(&std::free)> line(readline(prompt.c_str()), std::free);
    if (!line) return File::standard_error().write("\n");
    const ScriptCommand command = parse_command_line(line.get());
    if (is_goodbye(command)) return;
    if (*line != '\0') add_history(line.get());
    try {
      run({&command, 1});
    } catch (const Error& error) {  // One damaged key should not cost the user the changes made so far.
      has_failure_ = true;
      tell_user(error.what() + advice_for(error));
    }
  }
}

}  // namespace rdbkit
