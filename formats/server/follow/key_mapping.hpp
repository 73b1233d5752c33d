// Which of the source's keys are followed, and where each lies on the target.
#pragma once

#include <map>

#include "formats/server/key_name.hpp"
#include "lib/reshape/edit/edits.hpp"
#include "lib/snapshot/records/filter.hpp"

namespace rdbkit {

class KeyMapping {
 public:
  // The two databases are those that the URLs name, if they do.
  KeyMapping(const Filter& filter, const Edits& edits, std::optional<std::uint64_t> source_db,
             std::optional<std::uint64_t> target_db)
      : filter_(filter), edits_(edits), source_db_(source_db), target_db_(target_db) {}

  bool moves_keys() const { return edits_.moves_keys() || (target_db_ && target_db_ != source_db_); }
  // Whether every key of a database is followed, under its own name.
  bool keeps_names() const;
  bool follows_database(std::uint64_t db) const;
  bool follows(std::uint64_t db, std::string_view name) const {
    return follows_database(db) && filter_.may_keep(db, name);
  }
  // Nothing if it is not followed. Throws if another key may have got the same place.
  std::optional<KeyName> place_of(std::uint64_t db, std::string_view name);

 private:
  const Filter& filter_;
  const Edits& edits_;
  std::optional<std::uint64_t> source_db_;
  std::optional<std::uint64_t> target_db_;
  // We do not remember each key. But two can meet only if they come from different databases or by different rules, and
  // end in one database under the same new prefix. So each such place is left to the first origin that uses it. Both
  // are a database and a prefix.
  std::map<KeyName, KeyName> origins_;
};

}  // namespace rdbkit
