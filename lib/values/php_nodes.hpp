// What PHP's arrays and objects become, whether serialize() or igbinary has stored them.
#pragma once

#include "lib/values/walk.hpp"

namespace rdbkit {

// Each is called once the map has all its pairs.

// One whose keys are 0, 1, 2 and so on becomes an array.
void finish_php_array(Walk& walk, NodeId map);
// The names lose the marks of private and protected properties.
void finish_php_object(Walk& walk, NodeId object, NodeId properties);

}  // namespace rdbkit
