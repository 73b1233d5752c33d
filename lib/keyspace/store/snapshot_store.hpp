// The keys of a keyspace: a snapshot that is only read, and over it the keys that have been looked at.
#pragma once

#include <map>
#include <unordered_map>
#include <unordered_set>

#include "lib/keyspace/store/key_finder.hpp"
#include "lib/keyspace/store/store.hpp"

namespace rdbkit {

class SnapshotStore final : public Store {
 public:
  struct Slot {
    std::vector<KeyFinder::Found> stored;  // The records of this name in the snapshot.
    std::optional<KeyEntry> entry;
    std::optional<std::uint64_t> first_change;   // Orders the new keys of a saved file.
    std::optional<bool> is_counted_as_expiring;  // Absent if the entry is not in its database's `added`.
  };
  using NamedSlot = std::pair<const std::string, Slot>;

  struct Database {
    std::vector<const NamedSlot*> changes_in_order() const;

    std::optional<std::uint64_t> stored_db;  // Its number in the snapshot. None once it has been flushed.
    std::unordered_map<std::string, Slot, detail::StringHash, std::equal_to<>> slots;
    // How the changed keys differ from the snapshot's count,
    // apart from those that have changed since it was last asked.
    KeyFinder::Census removed;
    KeyFinder::Census added;
    std::unordered_set<Slot*> uncounted;
  };

  // The counts that a saved file will have.
  using Census = KeyFinder::Census;

  // The file may be null. If not, it must outlive the store.
  SnapshotStore(SnapshotFile* file, const Options& options);

  bool has_changed() const { return changes_ > 0 || have_libraries_changed(); }
  const std::map<std::uint64_t, Database>& databases() const { return databases_; }
  // Where the keys of one of the snapshot's databases are by now. Nowhere if they have been flushed.
  std::optional<std::uint64_t> db_that_holds(std::uint64_t stored_db) const;
  Census census(std::uint64_t db);

  void expect(std::string_view name) override;
  KeyEntry* find(std::uint64_t db, std::string_view key) override;
  KeyEntry* find_to_change(std::uint64_t db, std::string_view key) override;
  KeyEntry& put(std::uint64_t db, std::string_view key) override;
  std::optional<KeyEntry> take(std::uint64_t db, std::string_view key) override;

  bool has_database(std::uint64_t db) override;
  // Those that may have keys.
  std::set<std::uint64_t> db_numbers();
  void flush(std::uint64_t db) override;
  void flush_all() override;
  void swap(std::uint64_t db, std::uint64_t other) override;
  void flush_slots(std::span<const SlotRange> slots) override;
  std::uint64_t count_keys(std::uint64_t db) override;
  void for_each_key(std::uint64_t db, const std::function<void(std::string_view, Type)>& visit) override;

 private:
  std::vector<std::string> stored_libraries() override;

  Database& database_at(std::uint64_t db);
  // Null for a key that is not in the snapshot and was never set. Nothing is kept of such a key.
  Slot* find_slot(std::uint64_t db, std::string_view key);
  Slot& slot_to_change(std::uint64_t db, std::string_view key);

  std::optional<KeyFinder> finder_;
  std::map<std::uint64_t, Database> databases_;
  std::uint64_t changes_ = 0;
};

}  // namespace rdbkit
