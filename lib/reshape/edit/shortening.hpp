#pragma once

#include "lib/reshape/edit/edited_data.hpp"

namespace rdbkit {

// Each collection keeps its first elements, and its encoding.
MakeEdit shorten_collections(std::uint64_t max_elements, bool spares_records);

}  // namespace rdbkit
