// Finding where commands go on after damage.
//
// A value can hold the same bytes as a command, so a place is judged by all the commands that follow from it without
// a break, and by how they end. Those in a value end before the value does, and most often just at its CR LF.
#pragma once

#include "lib/keyspace/aof/frame_reader.hpp"

namespace rdbkit {

struct Resumption {
  std::uint64_t offset = 0;       // The end of the file if nothing whole follows.
  std::uint64_t look_alikes = 0;  // Commands that were passed over as the text of a value.
};

// `damage` is where the first command starts that cannot be read.
Resumption find_resumption(const CommandFile& file, std::uint64_t damage);

// The same after a snapshot that is damaged at this offset, and whose end is therefore unknown.
std::uint64_t find_first_command(const CommandFile& file, std::uint64_t damage);
// Whether the nine bytes before this offset look like the end of a snapshot.
bool follows_end_mark(const CommandFile& file, std::uint64_t offset);

}  // namespace rdbkit
