// The keys of one partition while it is replayed. Those that have not been used for long go to a temporary file when
// there is no more room, so only the values that are being worked on have to fit.
#pragma once

#include <map>
#include <memory>
#include <unordered_map>
#include <vector>

#include "lib/keyspace/replay/database_map.hpp"
#include "lib/keyspace/replay/overflow.hpp"
#include "lib/keyspace/replay/partitions.hpp"
#include "lib/keyspace/store/entry_encoder.hpp"

namespace rdbkit {

class PartitionStore final : public Store {
 public:
  using KeyVisitor = std::function<void(std::uint64_t db, std::string_view name, const KeyEntry&)>;
  using LossVisitor = std::function<void(const Place&, const LostPart&)>;

  // `on_loss` hears of what the release cannot hold. The snapshot may be null. Flushes and swaps go to `databases`,
  // and must all have been run before any partition is.
  PartitionStore(SnapshotFile* snapshot, const Options& options, DatabaseMap& databases, LossVisitor on_loss);

  // Forgets all keys. The next ones may take so much memory.
  void restart(std::uint64_t room);
  void add_stored(const StoredKey& key);
  // What a number stands for in the commands that follow. A command's own database is given first.
  void set_database(std::uint64_t db, DatabaseId database) { named_databases_.assign(1, {db, database}); }
  void set_other_database(std::uint64_t db, DatabaseId database) { named_databases_.emplace_back(db, database); }
  // The last flush of a cluster slot before the command that follows.
  void set_slot_flush(std::size_t slot, std::uint64_t flush);
  void set_time_of_command(UnixMs time) { time_of_command_ = time; }
  void end_command();
  // Once all commands have run. By database, and then in the order in which they were made.
  void for_each_entry(const KeyVisitor& visit);
  void write(Output& out, std::uint64_t db, std::string_view name, const KeyEntry& entry);

  UnixMs time_of_command() const override { return time_of_command_; }
  KeyEntry* find(std::uint64_t db, std::string_view key) override;
  KeyEntry* find_to_change(std::uint64_t db, std::string_view key) override { return find(db, key); }
  KeyEntry& put(std::uint64_t db, std::string_view key) override;
  std::optional<KeyEntry> take(std::uint64_t db, std::string_view key) override;

  bool has_database(std::uint64_t db) override { return db <= largest_db; }
  void flush(std::uint64_t db) override { databases_.flush(db); }
  void flush_all() override { databases_.flush_all(); }
  void swap(std::uint64_t db, std::uint64_t other) override { databases_.swap(db, other); }
  void flush_slots(std::span<const SlotRange> slots) override { databases_.flush_slots(slots); }

 private:
  struct Slot {
    std::optional<KeyEntry> entry;  // Without one, the slot lasts until the command ends.
    std::uint64_t birth = 0;
    std::uint64_t last_use = 0;
    std::uint64_t weight = 0;
    std::uint64_t returns = 0;  // From the overflow.
  };
  using Slots = std::unordered_map<std::string, Slot, detail::StringHash, std::equal_to<>>;

  // The keys of one database that are in memory.
  struct Space {
    DatabaseId database;
    Slots slots;
  };

  // The keys that were born before it go when they are next looked at.
  struct SlotFlush {
    std::uint64_t flush = 0;
    std::uint64_t latest_birth = 0;
  };

  struct Use {
    Space* space;
    Slots::value_type* slot;
  };

  std::vector<std::string> stored_libraries() override { return {}; }

  Space& space_of(std::uint64_t db);
  bool has_slot_been_flushed(std::string_view name, std::uint64_t birth) const;
  // Null if there is none and none is to be made.
  Slot* use_slot(std::uint64_t db, std::string_view key, bool makes);
  void make_room();
  void put_aside(const Use& use);
  void for_each_put_aside(const KeyVisitor& visit);

  DatabaseMap& databases_;
  LossVisitor on_loss_;
  EntryEncoder encoder_{*this, EntryEncoder::Purpose::save};
  std::map<std::uint64_t, Space> spaces_;  // By the first number of their database.
  std::vector<std::pair<std::uint64_t, DatabaseId>> named_databases_;
  std::vector<SlotFlush> slot_flushes_;  // Empty if there has been none.
  std::vector<Use> uses_;                // By the command that is running.
  std::unique_ptr<Overflow> overflow_;
  std::uint64_t births_ = 0;
  std::uint64_t commands_ = 1;
  std::uint64_t room_ = 0;
  std::uint64_t weight_ = 0;
  std::uint64_t weight_to_act_at_ = 0;
  UnixMs time_of_command_ = 0;
};

}  // namespace rdbkit
