#pragma once

#include <map>
#include <string_view>

namespace rdbkit {

// Each takes any bytes. It may throw Error, which is an answer; any other end but a return is a finding.
using FuzzTarget = void (*)(std::string_view);

const std::map<std::string_view, FuzzTarget>& fuzz_targets();
void run_fuzz_target(FuzzTarget target, std::string_view bytes);

}  // namespace rdbkit
