#pragma once

#include <map>
#include <string_view>

namespace rdbkit {

// Each takes any bytes. It may throw Error, which is an answer; any other end but a return is a finding.
using FuzzTarget = void (*)(std::string_view);
using FuzzTargets = std::map<std::string_view, FuzzTarget>;

// Each kind of input has its file.
FuzzTargets snapshot_targets();
FuzzTargets json_targets();
FuzzTargets command_targets();
FuzzTargets encoding_targets();
FuzzTargets mask_targets();
FuzzTargets reply_targets();
FuzzTargets value_targets();
FuzzTargets module_targets();

const FuzzTargets& fuzz_targets();
void run_fuzz_target(FuzzTarget target, std::string_view bytes);

}  // namespace rdbkit
