// What the calls in a pickle would give, told by the names alone. Nothing is called.
//
// Dates, decimals, UUIDs, sets and the like become what they are. Any other call is an object, with the function's name.
#pragma once

#include "lib/values/walk.hpp"

namespace rdbkit {

// Each takes nodes that may be references. `arguments` is a tuple.
NodeId describe_python_call(Walk& walk, NodeId callable, NodeId arguments);
void set_python_state(Walk& walk, NodeId object, NodeId state);
// The node that takes what is appended to this one, or set in it: itself, or the items of an object.
NodeId python_items_of(Walk& walk, NodeId container, Node::Kind kind);

}  // namespace rdbkit
