// The one table of commands. `exec` runs them, and so does the replay of an AOF.
#pragma once

#include <span>
#include <string>
#include <vector>

#include <rdbkit/keyspace.hpp>

#include "lib/snapshot/spec/resp_framing.hpp"

namespace rdbkit {

class Call;

// Which words of a command are keys.
enum class Keys : std::uint8_t {
  none,
  first,
  second,
  first_two,
  all,
  all_but_first,
  all_but_last,
  pairs,              // KEY VALUE...
  counted,            // N KEY...
  counted_pairs,      // N KEY VALUE...
  first_and_counted,  // KEY N KEY...
  timeout_and_counted,
  radius,   // The first, and any after STORE or STOREDIST.
  sort,     // The first, any after STORE, and whichever BY and GET lead to.
  streams,  // STREAMS KEY... ID...
};

// What a command may change. A replay shares commands out by this.
enum class Effect : std::uint8_t {
  nothing,
  its_keys,
  each_key,  // It does the same as one such command for each key.
  all_keys,
  libraries,
  session,
};

struct CommandSpec {
  bool takes(std::size_t words) const {
    return arity < 0 ? words >= static_cast<std::size_t>(-arity) : words == static_cast<std::size_t>(arity);
  }

  std::string_view name;  // "set", or "xgroup|create".
  int arity;              // The number of words, or minus the least number.
  Keys keys;
  Effect effect;
  Reply (*run)(Call&);
};

using CommandTable = std::span<const CommandSpec>;

// They lie in one array, so a command can be told by its index.
CommandTable all_commands();
// Null if there is no such command, or no such subcommand.
const CommandSpec* find_command(Words words);
bool has_subcommands(std::string_view name);
// In capitals, and in the order of the table.
std::vector<std::string> command_names();
// As a message gives it, in capitals and with its subcommand if it has those.
std::string name_of_command(Words words);

// Fills `places` with the indexes of the words that are keys. There may be too few words, or wrong ones.
void find_keys(const CommandSpec& command, Words words, std::vector<std::size_t>& places);
// Whether it also reads keys that no word names, as SORT does with a pattern.
bool reads_unnamed_keys(const CommandSpec& command, Words words);

}  // namespace rdbkit
