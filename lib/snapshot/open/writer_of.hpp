#pragma once

#include <string_view>

#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

// The release that wrote a snapshot, by its header and its aux field redis-ver or valkey-ver. `opening` is the
// first bytes of the file. Null if they are not a header that we know.
const Release* writer_of(std::string_view opening, bool tries_newer = false);

}  // namespace rdbkit
