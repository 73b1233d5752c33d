#include "tools/jobs/command_runner.hpp"

#include <algorithm>
#include <utility>

#include <poll.h>

#include "formats/json/reports/reply_json.hpp"
#include "formats/text/reply_text.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "tools/jobs/suggestion.hpp"

namespace rdbkit {
namespace {

// So much of a script is read ahead, if it is there to be read.
constexpr std::size_t max_bytes_ahead = 16 * mib;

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

bool may_write(const ScriptCommand& command) {
  const std::vector<std::string_view> words(command.words.begin(), command.words.end());
  const CommandSpec* spec = find_command(words);
  return spec != nullptr && spec->effect != Effect::nothing && spec->effect != Effect::session;
}

// For a name that is no command.
std::string suggestion_for(const std::string& name) {
  const std::vector<std::string> names = command_names();
  if (std::ranges::count(names, upper_case(name)) > 0) return "";
  const std::optional<std::string> likely = likely_name(name, names);
  return likely ? fmt::format("did you mean {}?", *likely) : "";
}

}  // namespace

bool is_goodbye(const ScriptCommand& command) {
  return command.words.size() == 1 && (is_word(command.words[0], "quit") || is_word(command.words[0], "exit"));
}

Reply CommandRunner::execute(const ScriptCommand& command) {
  if (command.problem.empty()) return session_.execute(command.words);
  const std::string place = command.line == 0 ? "" : fmt::format("line {}: ", command.line);
  return {Reply::Kind::error, 0, "ERR " + place + command.problem};
}

void CommandRunner::print(const Reply& reply) {
  switch (replies_) {
    case Replies::text: return write_reply_text(out_, reply);
    case Replies::json: write_reply_json(out_, reply); return out_.put('\n');
    case Replies::raw: return write_reply_raw(out_, reply, false);
    case Replies::raw_for_terminal: return write_reply_raw(out_, reply, true);
    case Replies::none: return;
  }
}

// The replies to the commands of a transaction come as the items of EXEC's.
void CommandRunner::check_reply(const Reply& reply, const Given& given, Origin origin) {
  if (is_error(reply)) tell_of_failure(reply, given, origin);
  for (std::size_t index = 0; index < reply.items.size(); ++index) {
    if (is_error(reply.items[index]))
      tell_of_failure(reply.items[index], index < queued_.size() ? queued_[index] : given, origin);
  }
  if (!session_.transaction) {
    queued_.clear();
  } else if (session_.transaction->commands.size() > queued_.size()) {
    queued_.push_back(given);
  }
}

void CommandRunner::tell_of_failure(const Reply& error, const Given& given, Origin origin) {
  constexpr std::uint64_t max_told = 100;
  ++failures_;
  if (origin != Origin::prompt && failures_ > max_told) {
    ++untold_failures_;
    return;
  }
  out_.flush();
  const std::string suggestion = suggestion_for(given.name);
  if (origin == Origin::prompt && replies_ != Replies::none) {
    if (!suggestion.empty()) messages_.note(suggestion);
    return;
  }
  const std::string place = origin == Origin::prompt   ? ""
                            : origin == Origin::script ? fmt::format("line {}: ", given.number)
                                                       : fmt::format("command {}: ", given.number);
  std::string cause = printable(given.problem.empty() ? error.text : given.problem);
  if (!given.name.empty()) cause = fmt::format("{} failed: {}", printable(upper_case(given.name), 40), cause);
  messages_.note(place + cause + (suggestion.empty() ? "" : "; " + suggestion));
}

void CommandRunner::tell_total_of_failures() const {
  if (untold_failures_ > 0) messages_.note(fmt::format("{} more failed, {} in all", untold_failures_, failures_));
}

void CommandRunner::run(std::span<const ScriptCommand> commands, Origin origin) {
  for (const ScriptCommand& command : commands) session_.expect(command.words);
  try {
    for (std::size_t index = 0; index < commands.size(); ++index) {
      const ScriptCommand& command = commands[index];
      if (command.words.empty() && command.problem.empty()) continue;
      if (origin == Origin::prompt && may_write(command)) ++writes_;
      aof_watch_.check(command);
      const Reply reply = execute(command);
      print(reply);
      const std::uint64_t number = origin == Origin::script ? command.line : index + 1;
      check_reply(reply, {number, command.words.empty() ? "" : command.words.front(), command.problem}, origin);
      for (const std::string& warning : std::exchange(session_.slips, {})) {
        has_slip_ = true;
        out_.flush();
        messages_.note("warning: " + warning);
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
    if (bytes_ahead < max_bytes_ahead && (!script.is_drained() || has_input_waiting(file))) continue;
    run(ahead, Origin::script);
    ahead.clear();
    bytes_ahead = 0;
  }
  run(ahead, Origin::script);
}

}  // namespace rdbkit
