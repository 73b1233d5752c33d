#include "lib/keyspace/store/snapshot_store.hpp"

#include <algorithm>
#include <utility>

#include "lib/base/fail.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {
SnapshotStore::SnapshotStore(SnapshotFile* file, const Options& options) : Store(file, options, false) {
  if (file == nullptr) return;
  file->make_rereadable();
  if (!options.now) set_clock_back_to(file->save_time().value_or(now()));
  finder_.emplace(*file, now());
}

SnapshotStore::Database& SnapshotStore::database_at(std::uint64_t db) {
  const auto [place, is_new] = databases_.try_emplace(db);
  if (is_new) place->second.stored_db = db;
  return place->second;
}

std::optional<std::uint64_t> SnapshotStore::db_that_holds(std::uint64_t stored_db) const {
  if (!databases_.contains(stored_db)) return stored_db;
  for (const auto& [db, database] : databases_) {
    if (database.stored_db == stored_db) return db;
  }
  return std::nullopt;
}

void SnapshotStore::expect(std::string_view name) {
  if (finder_) finder_->expect(name);
}

SnapshotStore::Slot* SnapshotStore::find_slot(std::uint64_t db, std::string_view key) {
  Database& database = database_at(db);
  if (const auto known = database.slots.find(key); known != database.slots.end()) return &known->second;
  if (!finder_ || !database.stored_db) return nullptr;
  Slot fresh{.stored = finder_->find(*database.stored_db, key)};
  if (fresh.stored.empty()) return nullptr;
  fresh.entry = KeyEntry{fresh.stored.back().head, fresh.stored.back().offset};
  return &database.slots.emplace(key, std::move(fresh)).first->second;
}

SnapshotStore::Slot& SnapshotStore::slot_to_change(std::uint64_t db, std::string_view key) {
  Slot* const known = find_slot(db, key);
  Database& database = database_at(db);
  Slot& changing = known != nullptr ? *known : database.slots[std::string(key)];
  database.uncounted.insert(&changing);
  if (changing.first_change) return changing;
  changing.first_change = changes_++;
  for (const KeyFinder::Found& old : changing.stored) database.removed.add(old.head, now());
  return changing;
}

KeyEntry* SnapshotStore::find(std::uint64_t db, std::string_view key) {
  Slot* const slot = find_slot(db, key);
  if (slot == nullptr) return nullptr;
  Slot& found = *slot;
  if (found.stored.size() > 1 && !found.first_change) {
    throw_error(ErrorCode::duplicate_key,
                fmt::format("the key appears twice in its database, first at offset {}; DEL removes both",
                            found.stored[0].offset),
                Place{.file = file()->name(), .offset = found.stored[1].offset, .db = db, .key = std::string(key)});
  }
  return found.entry && !found.entry->is_gone(now()) ? &*found.entry : nullptr;
}

KeyEntry* SnapshotStore::find_to_change(std::uint64_t db, std::string_view key) {
  KeyEntry* entry = find(db, key);
  if (entry != nullptr) slot_to_change(db, key);
  return entry;
}

KeyEntry& SnapshotStore::put(std::uint64_t db, std::string_view key) {
  return slot_to_change(db, key).entry.emplace();
}

std::optional<KeyEntry> SnapshotStore::take(std::uint64_t db, std::string_view key) {
  const Slot* const slot = find_slot(db, key);
  if (slot == nullptr || !slot->entry) return std::nullopt;
  std::optional<KeyEntry> entry = std::exchange(slot_to_change(db, key).entry, std::nullopt);
  if (entry->is_gone(now())) entry.reset();
  return entry;
}

void SnapshotStore::flush(std::uint64_t db) {
  databases_[db] = {};
  ++changes_;
}

void SnapshotStore::swap(std::uint64_t db, std::uint64_t other) {
  std::swap(database_at(db), database_at(other));
  ++changes_;
}

void SnapshotStore::flush_all() {
  for (const std::uint64_t db : db_numbers()) flush(db);
}

void SnapshotStore::flush_slots(std::span<const SlotRange> slots) {
  for (const std::uint64_t db : db_numbers()) {
    std::vector<std::string> names;
    for_each_key(db, [&](std::string_view name, Type /*type*/) {
      if (is_in_slots(name, slots)) names.emplace_back(name);
    });
    for (const std::string& name : names) take(db, name);
  }
}

std::uint64_t SnapshotStore::count_keys(std::uint64_t db) {
  const Census counts = census(db);
  return counts.keys - counts.expired;
}

// The server that wrote the snapshot had at least the databases that are in it.
bool SnapshotStore::has_database(std::uint64_t db) {
  return db < static_cast<std::uint64_t>(options().settings.databases) || db <= *db_numbers().rbegin();
}

SnapshotStore::Census SnapshotStore::census(std::uint64_t db) {
  Database& database = database_at(db);
  Census& added = database.added;
  for (Slot* changed : std::exchange(database.uncounted, {})) {
    if (const std::optional<bool> expiring = changed->is_counted_as_expiring) {
      changed->is_counted_as_expiring.reset();
      --added.keys;
      added.expiring -= *expiring ? 1U : 0U;
    }
    if (!changed->entry || changed->entry->is_gone(now())) continue;
    added.add(*changed->entry, now());
    changed->is_counted_as_expiring = changed->entry->expires_at_ms.has_value();
  }
  Census counts;
  if (finder_ && database.stored_db && finder_->census().contains(*database.stored_db))
    counts = finder_->census().at(*database.stored_db);
  counts.keys += added.keys - database.removed.keys;
  counts.expiring += added.expiring - database.removed.expiring;
  counts.expired -= database.removed.expired;
  return counts;
}

std::set<std::uint64_t> SnapshotStore::db_numbers() {
  std::set<std::uint64_t> numbers = {0};
  for (const auto& [db, database] : databases_) numbers.insert(db);
  if (!finder_) return numbers;
  for (const auto& [db, counts] : finder_->census()) numbers.insert(db);
  return numbers;
}

void SnapshotStore::for_each_key(std::uint64_t db, const std::function<void(std::string_view, Type)>& visit) {
  const Database& database = database_at(db);
  if (finder_ && database.stored_db) {
    finder_->for_each_record([&](const Record& key, RecordReader& reader) {
      if (key.kind != RecordKind::key || key.db != database.stored_db) return;
      if (read_key_head(key, reader, now()).has_expired(now())) return;
      const auto touched = database.slots.find(key.name);
      if (touched == database.slots.end() || !touched->second.first_change) visit(key.name, key.type);
    });
  }
  for (const auto* changed : database.changes_in_order()) {
    const std::optional<KeyEntry>& entry = changed->second.entry;
    if (entry && !entry->is_gone(now())) visit(changed->first, entry->current_type());
  }
}

std::vector<const SnapshotStore::NamedSlot*> SnapshotStore::Database::changes_in_order() const {
  std::vector<const NamedSlot*> changes;
  for (const auto& named : slots) {
    if (named.second.first_change) changes.push_back(&named);
  }
  std::ranges::sort(changes, {}, [](const NamedSlot* named) { return named->second.first_change; });
  return changes;
}

std::vector<std::string> SnapshotStore::stored_libraries() {
  std::vector<std::string> sources;
  if (!finder_) return sources;
  finder_->for_each_record([&](const Record& record, RecordReader& /*reader*/) {
    if (record.kind == RecordKind::function) sources.emplace_back(record.text);
  });
  return sources;
}

}  // namespace rdbkit
