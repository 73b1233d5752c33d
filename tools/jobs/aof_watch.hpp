// An AOF has expiries that were renewed before they fell due. A server that loads it lets nothing expire, but as
// commands for `exec` the first of them would delete the key.
#pragma once

#include <set>
#include <tuple>

#include "formats/resp/script_reader.hpp"
#include "lib/base/clock.hpp"
#include "lib/snapshot/spec/resp_framing.hpp"

namespace rdbkit {

class AofWatch {
 public:
  explicit AofWatch(UnixMs now) : now_(now) {}

  // For each command of a script, before it runs. Throws bad_argument once they show themselves to be an AOF.
  void check(const ScriptCommand& command);

 private:
  // A database, a key, and a field unless it is about the whole key.
  using Target = std::tuple<std::string, std::string, std::optional<std::string>>;

  std::vector<Target> targets_of(Words words) const;
  bool has_past_expiry(Words words) const;

  UnixMs now_;
  std::string db_ = "0";
  std::set<Target> expired_;
};

}  // namespace rdbkit
