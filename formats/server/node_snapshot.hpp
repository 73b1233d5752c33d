// The snapshot of one server, taken so that the server comes to no harm.
#pragma once

#include "formats/server/fetch_options.hpp"
#include "lib/client/transfer.hpp"

namespace rdbkit {

// Asks the server to keep off its disk. Throws if it would save over its dump.rdb all the same, without consent.
void prepare_transfer(Connection& server, const ServerFacts& facts, const FetchOptions& options,
                      Wanted wanted = Wanted::snapshot);
// For when that could not be seen beforehand.
void warn_if_saved(const Transfer& transfer, const ServerUrl& url, const FetchOptions& options);

// It calls that first. The result has all the writes from before `facts` were asked for. The connection is of no
// use afterwards.
File fetch_from(Connection& server, const ServerFacts& facts, const FetchOptions& options,
                const ProgressCallback& progress);

}  // namespace rdbkit
