#include "resp/command_warner.hpp"

#include <fmt/core.h>

#include "base/display.hpp"
#include "snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t most_shown = 5;

}  // namespace

// A pipe goes on after a SELECT that is refused, so the keys that follow land in the database before.
void CommandWarner::note_database(std::uint64_t db) {
  if (db == db_) return;
  db_ = db;
  const std::string example = fmt::format("database {}", db);
  if (db > 0 && !filter_.slots.empty()) {
    warnings_.add(
        {"a cluster node refuses to select another database than 0, and would write these over database 0",
         "add --db 0", most_shown},
        example, db);
  } else if (db >= default_databases) {
    warnings_.add(
        {fmt::format(
             "a server with the default of {} databases refuses to select these, and would write them over another",
             default_databases),
         "raise `databases` there, or choose the others with --db", most_shown},
        example, db);
  }
}

void CommandWarner::note_key(std::string_view name, std::uint64_t offset, std::optional<UnixMs> gone_at) {
  if (has_met_expired_key_ || !gone_at || *gone_at >= filter_.now) return;
  has_met_expired_key_ = true;
  warnings_.add({"keys that have expired are sent, and each will delete the live key of its name, such as",
                 "add --drop-expired to leave them out"},
                in_quotes(name), offset);
}

void CommandWarner::note_library(std::string_view name) {
  if (!filter_.chooses_keys()) return;
  warnings_.add(
      {"only some keys are chosen, but the commands also replace or delete the server's function libraries",
       "add --no-functions to leave those alone", most_shown},
      in_quotes(name));
}

}  // namespace rdbkit
