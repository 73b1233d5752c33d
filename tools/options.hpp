// The options that several commands share.
#pragma once

#include <string>

#include "command.hpp"
#include "snapshot/filter.hpp"
#include "snapshot/release.hpp"
#include "snapshot/scan.hpp"

namespace rdbkit {

std::uint64_t parse_count(const std::string& text, std::uint64_t least = 0, std::uint64_t most = UINT64_MAX);

void declare_target(Arguments& arguments, const Release*& target, const std::string& help);
// Each starts a section of the help, so they come last.
void declare_filters(Arguments& arguments, Filter& filter);
void declare_resources(Arguments& arguments, Resources& resources);

}  // namespace rdbkit
