// The files of a Dragonfly snapshot. NAME-summary.dfs has aux fields alone. The keys are in NAME-0000.dfs and so
// on, each a whole snapshot.
#pragma once

#include <string>
#include <vector>

#include <rdbkit/record.hpp>

namespace rdbkit {

bool is_summary_name(std::string_view path);
bool is_shard_name(std::string_view path);
bool is_shard_count(const Record& record);

// The files that a summary stands for, up to the first that is missing. None for any other file.
std::vector<std::string> shards_of(const std::string& path);

// Leaves out the shards whose summary is among the paths, as after `*.dfs`, since the summary stands for them.
std::vector<std::string> without_summarised_shards(std::vector<std::string> paths);

}  // namespace rdbkit
