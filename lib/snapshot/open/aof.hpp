// Append-only files. A snapshot is their base, and the commands after it are changes that it lacks.
//
//   one file   snapshot, then commands
//   manifest   file appendonly.aof.2.base.rdb seq 2 type b        the names of files in the same folder:
//              file appendonly.aof.2.incr.aof seq 2 type i        b is the base, i has commands, h is obsolete
#pragma once

#include <vector>

#include "io/input_file.hpp"

namespace rdbkit {

struct AofFiles {
  std::string base;
  std::vector<std::string> increments;
};

// Nothing if the file is no manifest.
// Throws bad_manifest if it is one that a server would refuse, or names no base.
std::optional<AofFiles> read_manifest(InputFile& file);

// For an AOF that is all commands. Throws not_rdb.
[[noreturn]] void fail_without_snapshot();

struct AofCommands {
  std::uint64_t count = 0;
  std::optional<Error> damage;  // Where their framing breaks, or the last of them is torn.
};

// Reads to the end of the input, or to the damage.
AofCommands check_commands(Input& input);
bool starts_like_commands(std::string_view bytes);

}  // namespace rdbkit
