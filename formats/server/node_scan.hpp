// The keys and functions of one server, read by ordinary commands.
#pragma once

#include "formats/server/fetch_options.hpp"
#include "formats/server/source_nodes.hpp"

namespace rdbkit {

struct ScannedNode {
  File snapshot;
  // Keys of slots that the node does not own. It lists them, but will not give them.
  std::uint64_t stray_keys = 0;
  std::string first_stray_key;
};

// `sharers` scans run side by side, within one memory limit.
ScannedNode scan_node(const SourceNode& node, std::unique_ptr<Connection> server, const FetchOptions& options,
                      const ProgressCallback& progress, std::size_t sharers);

}  // namespace rdbkit
