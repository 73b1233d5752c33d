// What a --follow is doing and has done, for people and for programs.
#pragma once

#include "formats/server/follow/follow.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

std::string follow_status_text(const FollowStatus& status);
void write_follow_status_json(Output& out, const FollowStatus& status);

// The lines that come after those of the copy.
std::string follow_text(const FollowReport& report, bool is_finished);
// After a failure: what the target has, and what to do.
std::string state_of_target(const FollowReport& report);

}  // namespace rdbkit
