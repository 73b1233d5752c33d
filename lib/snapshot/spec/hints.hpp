#pragma once

#include <rdbkit/record.hpp>

namespace rdbkit {

// When the snapshot was saved, if this is the aux field that tells.
std::optional<UnixMs> save_time_in(const Record& aux);

// Redis 4.0 to 6.2 and Dragonfly save the scripts that EVALSHA can run, each in an aux field.
bool is_cached_script(const Record& record);
// With it Redis 8.12 states that no listpack has a compact back-length, and so does not look for one when it loads.
bool is_backlen_field(const Record& aux);

}  // namespace rdbkit
