#include "lib/keyspace/commands/session.hpp"

#include "lib/base/display.hpp"
#include "lib/keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

const CommandSpec& command_that_takes(Words words) {
  constexpr std::size_t longest_shown = 128;
  const CommandSpec* command = find_command(words);
  const std::string_view name = words.empty() ? "" : words[0];
  if (command == nullptr && has_subcommands(name)) {
    if (words.size() == 1) refuse_arity_of(lower_case(name));
    refuse(fmt::format("unsupported command '{}'", name_of_command(words)));
  }
  if (command == nullptr) refuse(fmt::format("unsupported command '{}'", printable(name.substr(0, longest_shown))));
  if (!command->takes(words.size())) refuse_arity_of(command->name);
  return *command;
}

Reply multi(Call& call) {
  if (call.session.transaction) refuse("MULTI calls can not be nested");
  call.session.transaction = Session::Transaction();
  return ok();
}

Reply exec(Call& call) {
  const std::optional<Session::Transaction> transaction = std::exchange(call.session.transaction, std::nullopt);
  if (!transaction) refuse("EXEC without MULTI");
  if (transaction->has_error) throw Refusal{"EXECABORT Transaction discarded because of previous errors."};
  std::vector<Reply> replies;
  for (const std::vector<std::string>& command : transaction->commands)
    replies.push_back(call.run_instead(command));
  return array(std::move(replies));
}

Reply discard(Call& call) {
  if (!call.session.transaction) refuse("DISCARD without MULTI");
  call.session.transaction.reset();
  return ok();
}

}  // namespace

void Session::expect(std::span<const std::string> command) {
  const std::vector<std::string_view> words(command.begin(), command.end());
  std::vector<std::size_t> places;
  if (const CommandSpec* spec = find_command(words)) find_keys(*spec, words, places);
  for (const std::size_t place : places) store.expect(words[place]);
}

Reply Session::execute(std::span<const std::string> command) {
  slips.clear();
  const std::vector<std::string_view> words(command.begin(), command.end());
  try {
    const CommandSpec& spec = command_that_takes(words);
    const bool is_queued = transaction && spec.run != multi && spec.run != exec && spec.run != discard;
    if (!is_queued) return run(spec, words);
  } catch (const Refusal& refusal) {
    if (transaction) transaction->has_error = true;
    return {Reply::Kind::error, 0, refusal.text};
  }
  transaction->commands.emplace_back(command.begin(), command.end());
  return status("QUEUED");
}

Reply Session::run(const CommandSpec& command, Words words) {
  try {
    Call call(*this, command.name, words);
    return command.run(call);
  } catch (const Refusal& refusal) {
    return {Reply::Kind::error, 0, refusal.text};
  }
}

Reply Call::run_instead(std::span<const std::string> command) {
  const std::vector<std::string_view> words(command.begin(), command.end());
  return session.run(command_that_takes(words), words);
}

std::vector<CommandSpec> transaction_commands() {
  return {
      {"multi", 1, Keys::none, Effect::session, multi},
      {"exec", 1, Keys::none, Effect::session, exec},
      {"discard", 1, Keys::none, Effect::session, discard},
  };
}

}  // namespace rdbkit
