#pragma once

#include <optional>
#include <string>

#include "io/input.hpp"

namespace rdbkit {

// Bytes after the end of a snapshot. A server ignores them.
struct Trailer {
  enum class Kind { padding, data, unknown };

  std::uint64_t offset = 0;
  Kind kind = Kind::unknown;
  std::string description;  // "512 zero bytes"
};

// Reads all that is left of an input whose snapshot has ended.
std::optional<Trailer> read_trailer(Input& rest);

}  // namespace rdbkit
