#include "lib/keyspace/aof/matches.hpp"

#include "lib/base/display.hpp"

namespace rdbkit {

void AofMatches::note(const CommandCensus& census, const History& history) {
  for (const auto& [name, count] : census.skipped) skipped_.insert(name);
  is_cut_by_time_ |= history.is_cut_by_time;
  last_time_ = std::max(last_time_, history.last_time);
}

void AofMatches::check(const AofOptions& options) const {
  for (const std::string& wanted : options.skip_command) {
    const std::string name = upper_case(wanted);
    const auto is_wanted = [&](const std::string& met) { return met == name || met.starts_with(name + " "); };
    if (std::ranges::any_of(skipped_, is_wanted)) continue;
    fail(ErrorCode::bad_argument,
         "--skip-command {} matches nothing; `rdbkit dump --commands` shows how commands are logged, and "
         "--allow-empty goes on",
         name);
  }
  if (!options.until_ms || !last_time_ || is_cut_by_time_) return;
  fail(ErrorCode::bad_argument,
       "--until {} leaves nothing out, since the last timestamp is {}; check the time zone, or add --allow-empty",
       date_text(*options.until_ms), date_text(*last_time_));
}

}  // namespace rdbkit
