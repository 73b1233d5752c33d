// For `repair` and `exec`, which write nothing but a snapshot or an AOF.
#pragma once

#include <rdbkit/convert.hpp>

#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

// Throws if the name is that of another format.
OutputFormat snapshot_format_of_name(const std::string& path);
// Throws if the release would not start on a snapshot as its AOF.
void check_starts_on_preamble(const Release& release);

}  // namespace rdbkit
