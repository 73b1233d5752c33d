#pragma once

#include <vector>

#include <rdbkit/error.hpp>

#include "lib/base/input_losses.hpp"
#include "lib/io/input.hpp"

namespace rdbkit {

// What follows a snapshot, and is not part of it. A server that loads the file as a snapshot ignores it.
struct Trailer {
  enum class Kind { padding, mark, data, unknown };

  Place place;
  Kind kind = Kind::unknown;
  std::string description;      // "512 zero bytes"
  std::optional<Error> damage;  // Of commands.
};

// That is a loss if the trailer is data.
void leave_out(const Trailer& trailer, InputLosses& losses);

// Reads all that is left of an input whose snapshot has ended. `mark` is the one that a replication transfer has
// announced, if any.
std::vector<Trailer> read_trailers(Input& rest, const std::string& file, std::string_view mark = "",
                                   bool opens_an_aof = false);

// For the rest of an input that should be commands. Nothing if there are none.
std::optional<Trailer> read_commands(Input& input, const std::string& file);

}  // namespace rdbkit
