// What a folder stands for when it is given as an input.
#pragma once

#include <string>

namespace rdbkit {

// The one AOF manifest or Dragonfly summary in it. Empty if it has neither. Throws if it has several.
std::string file_that_stands_for(const std::string& folder);
// For one that stands for nothing. Throws io, saying which inputs it holds.
[[noreturn]] void fail_as_folder(const std::string& folder);

}  // namespace rdbkit
