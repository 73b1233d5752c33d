// The classes of Ruby and Rails whose dumps we know, such as Time and Set, and how to write each leaf anew.
#pragma once

#include "lib/values/walk.hpp"

namespace rdbkit {

enum class MarshalStorage : std::uint8_t {
  sized,  // A length and the bytes.
  integer,
  real,
  time,
  decimal,
  julian_day,
  second_of_day,
  lifetime,  // A number of seconds, which says the time at which they end.
};

// Once it has its state, this turns it into what it is, if its class is known. `extras` are the instance variables
// that came beside a state of bytes.
void finish_ruby_object(Walk& walk, NodeId object, NodeId extras = no_node);

}  // namespace rdbkit
