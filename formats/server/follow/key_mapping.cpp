#include "formats/server/follow/key_mapping.hpp"

#include "lib/base/fail.hpp"
#include "lib/reshape/edit/migration.hpp"

namespace rdbkit {

bool KeyMapping::keeps_names() const {
  Filter by_name = filter_;
  by_name.options.db.clear();
  return !by_name.chooses_keys() && edits_.options.rename_prefix.empty();
}

bool KeyMapping::follows_database(std::uint64_t db) const {
  const std::vector<std::uint64_t>& chosen = filter_.options.db;
  return db == source_db_.value_or(db) && (chosen.empty() || std::ranges::count(chosen, db) > 0);
}

std::optional<KeyName> KeyMapping::place_of(std::uint64_t db, std::string_view name) {
  if (!follows(db, name)) return std::nullopt;
  KeyName key{target_db_.value_or(edits_.new_db_of(db)), renamed(name, edits_.options)};
  if (!moves_keys()) return key;

  KeyName origin{db};
  KeyName place{key.db};
  for (const auto& [from, to] : edits_.options.rename_prefix) {
    if (from != to && name.starts_with(from) && from.size() >= origin.name.size()) origin.name = from + "=";
    if (from != to && key.name.starts_with(to) && to.size() >= place.name.size()) place.name = to + "=";
  }
  const KeyName& first = origins_.try_emplace(place, origin).first->second;
  if (first.db == origin.db && first.name == origin.name) return key;
  fail_in(
      {.key = std::string(name)}, ErrorCode::bad_argument,
      "this key of database {} goes where others go from another database or prefix, so two could get one name; "
      "leave some out with --db or --exclude-key, or give each a database or a new prefix of its own",
      db);
}

}  // namespace rdbkit
