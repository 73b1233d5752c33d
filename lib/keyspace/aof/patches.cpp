#include "lib/keyspace/aof/patches.hpp"

#include "lib/base/display.hpp"
#include "lib/io/compression.hpp"
#include "lib/snapshot/open/aof.hpp"

namespace rdbkit {
namespace {

// Where RESP holds a data set, the commands of each key stand together, and the first replaces all of it. A DEL is
// never the last.
bool changes_keys_in_place(const AofFiles& aof, const History& history) {
  bool has_change_in_place = false;
  bool ends_in_del = false;
  std::string replaced_key;
  std::vector<std::size_t> places;
  for_each_command(aof, history, {}, [&](const LoggedCommand& command) {
    if (command.spec == nullptr) return;
    find_keys(*command.spec, command.words, places);
    if (places.empty()) return;
    const std::string_view name = command.spec->name;
    const std::string_view key = command.words[places.front()];
    has_change_in_place |= ends_in_del && key != replaced_key;
    ends_in_del = name == "del";
    if (name == "set" || name == "del" || name == "restore") replaced_key = key;
    has_change_in_place |= key != replaced_key;
  });
  return has_change_in_place || ends_in_del;
}

}  // namespace

void refuse_patch(const AofFiles& aof, const History& history) {
  const bool is_marked = aof.command_files().front().bytes_at(0, patch_mark.size()) == patch_mark;
  // The patches of rdbkit 0.1 and 0.2 have no mark.
  const bool is_named_resp = without_compression_suffix(aof.name()).ends_with(".resp");
  if (!is_marked && !(is_named_resp && changes_keys_in_place(aof, history))) return;
  fail_in({.file = aof.name()}, ErrorCode::bad_argument,
          "this is a patch, which has only parts of keys and is no data set; pipe it into `redis-cli --pipe` or "
          "`rdbkit exec OLD -o NEW`, or list it with `rdbkit dump --commands`{}",
          is_marked ? "" : "; if it is an AOF, end its name in .aof");
}

}  // namespace rdbkit
