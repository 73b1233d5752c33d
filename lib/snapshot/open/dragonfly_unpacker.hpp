// Makes one ordinary series of records out of the shards that Dragonfly writes, and out of these in them:
//
//   c9 | ca  size  frame       a block of more records, compressed with zstd or LZ4
//   e0  id:u32 size:u32 bytes  a piece of a large key
//
// Other records may lie between the pieces of a key, and no piece is marked as the last.
#pragma once

#include <vector>

#include "lib/io/input_file.hpp"
#include "lib/snapshot/open/dragonfly_shards.hpp"

namespace rdbkit {

// Whether a file may need unpack_dragonfly(), which leaves any other as it is.
bool may_be_dragonfly(InputFile& file);

// The name is for messages.
std::unique_ptr<Source> unpack_dragonfly(Input input, const std::string& name, std::vector<Shard> shards);

}  // namespace rdbkit
