// `redis-cli --cluster backup` writes redis-node-HOST-PORT-ID.rdb for each primary, and lists the nodes in nodes.json:
//
//   [{"name": "ID", "host": "10.0.0.1", "port": 7000, "replicate": null, "slots": [[0, 5460]], ...}, ...]
#pragma once

#include <vector>

#include "lib/base/input_losses.hpp"
#include "lib/snapshot/open/folder.hpp"

namespace rdbkit {

// One for each list that has a primary with slots and no snapshot.
// Throws if a snapshot is of a node that is no primary there.
std::vector<InputLoss> missing_shards(const InputTree& tree, const FolderContents& contents);

}  // namespace rdbkit
