// From a URL to the server that is to be asked: through a Sentinel, or to a replica.
#pragma once

#include <span>

#include "lib/client/server_facts.hpp"

namespace rdbkit {

// For a Sentinel's URL, that of its service's primary. Any other comes back as it is.
ServerUrl locate_primary(const ServerUrl& url, const InputOptions& options);

// Those that the Sentinel of this URL takes to be sound.
std::vector<ServerUrl> ask_sentinel_for_replicas(const ServerUrl& url, const InputOptions& options);

// The first that has all the writes which the primary has now. Throws if there is none.
ServerUrl choose_replica(const ServerUrl& primary, std::span<const ServerUrl> replicas,
                         const InputOptions& options);

// Such a replica answers most commands as if nothing were wrong.
void check_is_not_cut_off(const Connection& server, const ReplicationFacts& facts);

}  // namespace rdbkit
