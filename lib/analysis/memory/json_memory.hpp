#pragma once

#include <string_view>

#include "lib/analysis/memory/memory_model.hpp"

namespace rdbkit {

// What a document takes in valkey-json, without the names of its members, which all keys share. The text is not
// checked, and should have no space between its tokens, as a server saves it. Nothing if it nests too deep.
std::optional<std::uint64_t> json_memory(std::string_view json, const MemoryModel& model);

}  // namespace rdbkit
