// Finds a --skip-command or an --until that leaves nothing out of any AOF of a job. Its user would get the very
// commands that were to be undone.
#pragma once

#include <set>

#include "lib/keyspace/aof/census.hpp"

namespace rdbkit {

class AofMatches {
 public:
  void note(const CommandCensus& census, const History& history);
  // Once all the AOFs have been noted. Throws bad_argument.
  void check(const AofOptions& options) const;

 private:
  std::set<std::string> skipped_;
  bool is_cut_by_time_ = false;
  std::optional<UnixMs> last_time_;
};

}  // namespace rdbkit
