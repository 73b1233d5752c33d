// A running server, or a whole cluster, as one snapshot in a temporary file.
#pragma once

#include "formats/server/fetch_options.hpp"

namespace rdbkit {

// It has only the database that the URL names, if that names one.
File fetch_snapshot(const ServerUrl& url, const FetchOptions& options);

}  // namespace rdbkit
