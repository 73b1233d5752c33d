// The strings and numbers of a pickle: reading each, and writing it anew.
#pragma once

#include "lib/values/walk.hpp"

namespace rdbkit {

enum class PickleStorage : std::uint8_t {
  unicode,
  old_string,  // Of Python 2.
  bytes,
  byte_array,
  latin1,  // Bytes as the characters of a unicode string, which is how protocols 0 to 2 have them.
  integer,
  real,
  line,  // Bare text, as in the name of a class.
  uuid,
  // The state of a date, a datetime or a time. What lies under it is told by the opcode.
  date,
  datetime,
  time,
};

// After its opcode. no_node, with no fault, for an opcode that is no leaf.
NodeId read_pickle_leaf(Walk& walk, char opcode);

// Nothing unless all its characters are below 256.
std::optional<std::string> latin1_bytes_of(std::string_view utf8);

}  // namespace rdbkit
