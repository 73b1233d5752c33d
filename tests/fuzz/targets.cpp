#include "tests/fuzz/targets.hpp"

#include "tests/fuzz/checks.hpp"

namespace rdbkit {

const FuzzTargets& fuzz_targets() {
  static const FuzzTargets targets = [] {
    FuzzTargets all;
    for (const auto group : {snapshot_targets, json_targets, command_targets, encoding_targets, mask_targets,
                             reply_targets, value_targets, module_targets})
      all.merge(group());
    return all;
  }();
  return targets;
}

void run_fuzz_target(FuzzTarget target, std::string_view bytes) {
  try {
    target(bytes);
  } catch (const SystemError& error) {
    must(false, error.what());
  } catch (const Error&) {
    return;  // The input was refused.
  }
}

}  // namespace rdbkit
