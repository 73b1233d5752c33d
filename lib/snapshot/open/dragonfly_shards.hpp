// The files of a Dragonfly snapshot. NAME-summary.dfs has aux fields alone. The keys are in NAME-0000.dfs and so
// on, each a whole snapshot.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <rdbkit/record.hpp>
#include <sys/stat.h>

#include "lib/snapshot/open/input_tree.hpp"

namespace rdbkit {

bool is_summary_name(std::string_view path);
bool is_shard_name(std::string_view path);
// The path has to be that of a shard.
std::string summary_of_shard(std::string path);
bool is_shard_count(const Record& record);

struct Shard {
  std::string path;
  std::optional<struct stat> status;  // Absent if it is missing.
  const InputTree* tree;              // Where it lies.
};

// The files that a summary stands for, up to the first that is missing. None for any other file.
std::vector<Shard> shards_of(const InputTree& tree, const std::string& path);
// Throws unless these files have the same snapshot-id, as all those of one save do.
void check_one_save(const InputTree& tree, const std::vector<std::string>& paths);

// Leaves out the shards whose summary is among the paths, as after `*.dfs`, since the summary stands for them.
std::vector<std::string> without_summarised_shards(InputTree& tree, std::vector<std::string> paths);
// The same, for files that are taken together. Throws if shards of one name are of different saves.
std::vector<std::string> files_of_one_data_set(InputTree& tree, std::vector<std::string> paths);

}  // namespace rdbkit
