#include "lib/keyspace/replay/server_failures.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "lib/keyspace/commands/stream_words.hpp"

namespace rdbkit {
namespace {

// How Redis 5.0 to 6.2 rewrite a stream that has never had an entry. No server takes that ID, so the stream is lost.
bool makes_stream_with_no_id(const LoggedCommand& command) {
  constexpr auto ending = std::to_array<std::string_view>({"MAXLEN", "0", "0-0", "x", "y"});
  return command.spec->name == "xadd" && std::ranges::equal(command.words.subspan(2), ending);
}

// XSETID key id ENTRIESADDED n MAXDELETEDID id. Redis 7.0 lets the last ID go back behind a deleted one, and rewrites
// the stream so.
bool sets_id_behind_deleted(const LoggedCommand& command) {
  const Words words = command.words;
  if (command.spec->name != "xsetid" || words.size() != 7 || words[5] != "MAXDELETEDID") return false;
  const std::optional<StreamId> last = parse_stream_id(words[2]);
  const std::optional<StreamId> deleted = parse_stream_id(words[6]);
  return last && deleted && *last < *deleted;
}

// What fails if a stream, or its group, is not there.
bool needs_stream_or_group(std::string_view name) {
  return name == "xsetid" || name == "xclaim" || name.starts_with("xgroup|");
}

}  // namespace

bool ServerFailures::note(const LoggedCommand& command) {
  if (makes_stream_with_no_id(command)) {
    lost_streams_.emplace(command.db, command.words[1]);
    return true;
  }
  if (sets_id_behind_deleted(command)) return true;
  if (!needs_stream_or_group(command.spec->name)) return false;
  std::vector<std::size_t> places;
  find_keys(*command.spec, command.words, places);
  return lost_streams_.contains({command.db, std::string(command.words[places.front()])});
}

}  // namespace rdbkit
