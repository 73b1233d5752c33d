#include "keyspace/commands/session.hpp"

#include "base/display.hpp"
#include "keyspace/commands/call.hpp"

namespace rdbkit {
namespace {

auto command_tables() {
  return std::array{key_commands(),        expiry_commands(),       payload_commands(), string_commands(),
                    list_commands(),       hash_commands(),         set_commands(),     zset_commands(),
                    zset_range_commands(), zset_algebra_commands(), stream_commands()};
}

const CommandSpec* find_command(std::string_view name) {
  static const auto by_name = [] {
    std::unordered_map<std::string_view, const CommandSpec*> commands;
    for (const CommandTable table : command_tables()) {
      for (const CommandSpec& command : table) commands.emplace(command.name, &command);
    }
    return commands;
  }();
  const auto found = by_name.find(lower_case(name));
  return found == by_name.end() ? nullptr : found->second;
}

}  // namespace

void Session::expect(std::span<const std::string> command) {
  const CommandSpec* spec = command.empty() ? nullptr : find_command(command[0]);
  for (std::size_t index = 1; spec != nullptr && index < command.size() && index <= spec->key_words; ++index) {
    store.expect(command[index]);
  }
}

Reply Session::execute(std::span<const std::string> command) {
  warnings.clear();
  try {
    const std::string_view name = command.empty() ? "" : std::string_view(command[0]);
    const CommandSpec* spec = find_command(name);
    if (spec == nullptr) refuse(fmt::format("unsupported command '{}'", printable(name.substr(0, 128))));
    Call call(*this, spec->name, command);
    if (spec->arity < 0 ? std::ssize(command) < -spec->arity : std::ssize(command) != spec->arity)
      call.refuse_arity();
    return spec->run(call);
  } catch (const Refusal& refusal) {
    return {Reply::Kind::error, 0, refusal.text};
  }
}

std::vector<std::string> command_names() {
  std::vector<std::string> names;
  for (const CommandTable table : command_tables()) {
    for (const CommandSpec& command : table) {
      for (char& letter : names.emplace_back(command.name)) letter = static_cast<char>(letter - 'a' + 'A');
    }
  }
  return names;
}

}  // namespace rdbkit
