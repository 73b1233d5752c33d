// What a folder stands for when it is given as an input.
#pragma once

#include <string>
#include <vector>

namespace rdbkit {

// The one AOF manifest or Dragonfly summary in it. Empty if it has neither. Throws if it has several.
std::string file_that_stands_for(const std::string& folder);
// For one that stands for nothing. Throws io, saying which inputs it holds.
[[noreturn]] void fail_as_folder(const std::string& folder);

// If the path is a folder that has snapshots, and no AOF and no Dragonfly summary: those, by name.
std::vector<std::string> snapshots_of_folder(const std::string& path);

}  // namespace rdbkit
