// Commands after a snapshot that is not known to open an AOF, and so are only counted. keyspace/replay reads AOFs.
#pragma once

#include <optional>

#include <rdbkit/error.hpp>

#include "lib/io/input.hpp"

namespace rdbkit {

// The first command of a patch. It does nothing on a server, and tells us that the commands are no AOF.
constexpr std::string_view patch_mark = "*2\r\n$4\r\nECHO\r\n$12\r\nrdbkit patch\r\n";

struct AofCommands {
  std::uint64_t count = 0;
  std::optional<Error> damage;  // Where their framing breaks, or the last of them is torn.
};

// Reads to the end of the input, or to the damage.
AofCommands check_commands(Input& input);
bool starts_like_commands(std::string_view bytes);

}  // namespace rdbkit
