// Sends the items of a plan, many at a time, and reads the reply to each.
#pragma once

#include "live/restore/destination_nodes.hpp"
#include "live/restore/restore.hpp"
#include "live/restore/restore_plan.hpp"

namespace rdbkit {

struct RestoreDestination {
  DestinationNodes& nodes;
  const ServerAbilities& server;
  const ServerUrl& url;
  UnixMs clock_lead = 0;
};

void send_plan(RestorePlan& plan, const RestoreDestination& destination, const RestoreOptions& options,
               RestoreReport& report);

}  // namespace rdbkit
