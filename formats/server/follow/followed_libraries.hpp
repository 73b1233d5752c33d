// Which function libraries on the target are the source's. The others are the target's own, and stay.
#pragma once

#include "formats/server/follow/write_batch.hpp"
#include "formats/server/restore_plan.hpp"

namespace rdbkit {

class FollowedLibraries {
 public:
  // Throws if the target has another library by one of the plan's names, and may not lose it.
  FollowedLibraries(RestorePlan& plan, DestinationNodes& nodes, bool replaces);

  // The commands that do for the target what this one has done for the source.
  std::vector<CommandWords> rewrite(const CommandWords& words);

 private:
  bool replaces_;
  std::set<std::string> names_;
};

}  // namespace rdbkit
