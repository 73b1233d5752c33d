// Sends the items of a plan, many at a time, and reads the reply to each.
#pragma once

#include "formats/server/destination_nodes.hpp"
#include "formats/server/restore.hpp"
#include "formats/server/restore_plan.hpp"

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
