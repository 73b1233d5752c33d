// A server that is full evicts live keys to make room for ours, and says nothing.
#pragma once

#include "live/restore/destination_nodes.hpp"
#include "live/restore/restore_plan.hpp"

namespace rdbkit {

// By estimate, before anything is sent. Throws data_loss.
void check_keys_fit(RestorePlan& plan, DestinationNodes& nodes, std::optional<std::uint64_t> db, bool replaces);

// In case that was wrong. With no reply outstanding.
void check_nothing_was_evicted(DestinationNode& node);

}  // namespace rdbkit
