// The commands of an AOF that count: those that are whole, in whole transactions, and before the moment asked for.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "lib/base/clock.hpp"
#include "lib/keyspace/aof/aof_files.hpp"
#include "lib/keyspace/commands/command_table.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

class AofMatches;

// What a user can ask of an AOF.
struct AofOptions {
  struct Offset {
    std::string file;  // May be empty if only one file has commands.
    std::uint64_t offset = 0;
  };

  bool leaves_out_commands() const { return until_ms || until_offset || !skip_command.empty(); }

  std::optional<UnixMs> until_ms;  // Its whole second is included.
  std::optional<Offset> until_offset;
  std::vector<std::string> skip_command;  // In lower case, such as "flushall" or "function flush".
  bool snapshot_alone = false;
  const Release* written_by = nullptr;
  Settings settings;              // Of the server that wrote it.
  UnixMs now = present_time();    // What an expiry that was logged as a duration counts from.
  AofMatches* matches = nullptr;  // If set, a replay tells it what these options have left out.
};

struct LoggedCommand {
  // "SELECT", "MULTI" and the like.
  bool steers_session() const { return spec != nullptr && spec->effect == Effect::session; }

  std::size_t file = 0;  // Its index among the command files.
  std::uint64_t offset = 0;
  std::optional<UnixMs> time;  // Of the last timestamp before it.
  std::uint64_t db = 0;        // For a SELECT, the one that it selects.
  Words words;
  Words logged_words;                 // The same, but with the name that rename-command gave it.
  const CommandSpec* spec = nullptr;  // Null unless it is in the table and has the right number of words.
  bool is_skipped = false;
};

using CommandVisitor = std::function<void(const LoggedCommand&)>;

// The name is in lower case, and may have a subcommand.
bool is_named(Words words, std::string_view name);
// For a command that has no spec.
bool is_known_but_for_arity(Words words);
// The database that a SELECT names. Nothing for any other command.
std::optional<std::uint64_t> selected_db(const LoggedCommand& command);
// Those that MOVE, COPY or SWAPDB names. None for any other command.
std::vector<std::uint64_t> databases_named_by(const LoggedCommand& command);

struct History {
  // Commands that count, one after another, and what holds at the first of them.
  struct Stretch {
    std::size_t file = 0;
    std::uint64_t from = 0;
    std::uint64_t to = 0;
    std::optional<UnixMs> time;
    std::uint64_t db = 0;
  };

  // Bytes between two stretches.
  struct Gap {
    std::size_t file = 0;
    std::uint64_t from = 0;
    std::uint64_t to = 0;
    std::string cause;
    // A server takes it for the torn tail that a crash leaves: it cuts the file there, and starts.
    bool looks_torn = false;
    bool reaches_end = false;
    std::uint64_t dropped_commands = 0;  // Whole ones, of a transaction that is not.
    std::uint64_t look_alikes = 0;       // Those that seem to be the text of a value.
    // What is taken for the database of the commands after it, if the lost bytes may have selected another.
    std::optional<std::uint64_t> assumed_db;
  };

  static constexpr std::size_t max_gaps_listed = 10'000;

  std::vector<Stretch> stretches;
  std::vector<Gap> gaps;
  std::uint64_t gap_count = 0;
  std::optional<Place> stray_exec;     // The first EXEC that has no MULTI.
  std::optional<Place> bad_timestamp;  // The first that cannot be read, or that goes back.
  std::optional<UnixMs> first_time;
  std::optional<UnixMs> last_time;
  std::optional<UnixMs> latest_time;
  std::optional<Place> bad_last_timestamp;  // A bad one, unless the clock has caught up since.
  bool is_cut_by_time = false;
  // Whether the visitor was shown commands that then turned out not to count.
  bool showed_too_much = false;
};

// Whether a command that no server knows is taken for damage.
enum class UnknownCommands { kept, left_out };

// Goes through all the commands once, and shows them to the visitor on the way. Throws bad_argument if the moment
// that the options ask for cannot be found.
History read_history(const AofFiles& aof, const AofOptions& options, UnknownCommands unknown,
                     const CommandVisitor& visit);

// Those that count.
void for_each_command(const AofFiles& aof, const History& history, const AofOptions& options,
                      const CommandVisitor& visit);

// "a word of 5 bytes is followed by ...; 2 whole commands of its transaction go with it"
std::string describe(const History::Gap& gap);

}  // namespace rdbkit
