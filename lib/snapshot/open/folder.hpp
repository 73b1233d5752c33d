// What a folder or an archive stands for when it is given as an input.
#pragma once

#include <string>
#include <vector>

#include "lib/snapshot/open/input_tree.hpp"

namespace rdbkit {

struct FolderContents {
  // Whether `inputs` is one file that needs nothing else to be checked.
  bool is_one_input() const { return inputs.size() == 1 && node_lists.empty(); }

  // Snapshots that are the shards of one set of data. Or else just one of these: a manifest, a folder of an AOF that
  // has none, an AOF in one file, a Dragonfly summary, or the only file of an archive.
  std::vector<std::string> inputs;
  bool has_snapshots = false;
  // Each nodes.json beside snapshots, as `redis-cli --cluster backup` writes one.
  std::vector<std::string> node_lists;
  // A sentence for each file or folder that was passed over though it may hold data.
  std::vector<std::string> left_out;
};

// It searches at every depth. Throws io, saying which inputs are there, if there is none or if they may be several
// copies of the data.
FolderContents contents_of_folder(InputTree& tree, const std::string& folder);

// For a caller that can read only one input.
[[noreturn]] void fail_as_several_inputs(const std::string& folder, const FolderContents& contents);

}  // namespace rdbkit
