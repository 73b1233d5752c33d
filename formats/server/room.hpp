// A server that is full evicts live keys to make room for ours, or refuses the writes of its application.
#pragma once

#include "formats/server/destination_nodes.hpp"
#include "formats/server/restore_plan.hpp"

namespace rdbkit {

// About so much is sent between two looks at a server's memory.
constexpr std::uint64_t max_unwatched_memory = 256 * kib;

// Whether any of them has a maxmemory. Throws if one does not say.
bool has_memory_limit(DestinationNodes& nodes);

// By estimate, before anything is sent. Throws data_loss.
void check_keys_fit(RestorePlan& plan, DestinationNodes& nodes, std::optional<std::uint64_t> db, bool replaces);

// In case that was wrong, or other clients fill the server. With no reply outstanding.
void check_is_not_full(DestinationNode& node, bool has_more_to_take);

}  // namespace rdbkit
