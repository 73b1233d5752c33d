// Which releases have which commands and options, for all that an AOF may hold. It goes on from the table in
// release.cpp. A command that is not listed is in every release from Redis 2.6 on.
#pragma once

#include <span>
#include <string>

#include "lib/snapshot/spec/release.hpp"
#include "lib/snapshot/spec/resp_framing.hpp"

namespace rdbkit {

struct CommandForm {
  // How an option is looked for, from word `place` on.
  enum class Search { anywhere, at_place, among_flags, ahead_of_id, after_aggregate, any_word };

  bool is_used_by(Words words) const;
  bool is_in(const Release& release) const { return release.is_since(redis, valkey); }
  // "LMOVE", or "SET with PXAT".
  std::string description() const;

  std::string_view command;  // As in the command table.
  // The first release of each family that has it. Empty for none.
  std::string_view redis;
  std::string_view valkey;
  std::string_view option;  // Empty for the command as such.
  std::size_t place = 0;
  Search search = Search::anywhere;
};

std::span<const CommandForm> command_forms();

// What a command is that rdbkit does not run.
enum class OtherCommand {
  changes_no_data,  // Such as PUBLISH and SCRIPT LOAD.
  needs_server,     // Such as EVAL.
  of_known_module,
  like_a_modules,  // Its name has a dot.
  unknown,
};
OtherCommand classify_other_command(Words words);
// Whether it is unknown only for having too few words.
bool is_other_command_cut_short(Words words);
// One of the data types of the module that has this command, as module_types.hpp knows them. Empty if it is unknown.
std::string_view module_of_command(std::string_view name);

}  // namespace rdbkit
