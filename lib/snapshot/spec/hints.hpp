#pragma once

#include <rdbkit/record.hpp>

namespace rdbkit {

// When the snapshot was saved, if this is the aux field that tells.
std::optional<UnixMs> save_time_in(const Record& aux);

}  // namespace rdbkit
