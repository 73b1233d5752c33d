#pragma once

#include <optional>
#include <span>
#include <string>

namespace rdbkit {

// The name that a mistyped or shortened word was likely meant to be, whatever its case.
std::optional<std::string> likely_name(std::string_view typed, std::span<const std::string> names);

}  // namespace rdbkit
