// Makes one ordinary series of records out of what Dragonfly writes:
//
//   c9 | ca  size  frame       a block of more records, compressed with zstd or LZ4
//   e0  id:u32 size:u32 bytes  a piece of a large key. Other records may lie between its pieces, and none is marked
//   last NAME-summary.dfs           aux fields alone. The keys are in NAME-0000.dfs and so on, each a whole
//   snapshot
#pragma once

#include <vector>

#include "io/input_file.hpp"

namespace rdbkit {

// Whether a file may need unpack_dragonfly(), which leaves any other as it is.
bool may_be_dragonfly(InputFile& file);

bool is_summary_name(std::string_view path);
// The files that a summary stands for, up to the first that is missing. None for any other file.
std::vector<std::string> shards_of(const std::string& path);

// The name is for messages.
std::unique_ptr<Source> unpack_dragonfly(Input input, const std::string& name, std::vector<std::string> shards);

// Leaves out the shards whose summary is among the paths, as after `*.dfs`, since the summary stands for them.
std::vector<std::string> without_summarised_shards(std::vector<std::string> paths);

}  // namespace rdbkit
