// The bytes that an element adds to a packed value.
#pragma once

#include <rdbkit/element.hpp>

namespace rdbkit {

std::uint64_t listpack_entry_size(Element element);
// An entry is charged the prevlen that its own size makes the next one need.
std::uint64_t ziplist_entry_size(Element element);

}  // namespace rdbkit
