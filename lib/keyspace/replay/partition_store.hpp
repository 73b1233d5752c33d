// The keys of one partition while it is replayed. Those that have not been used for long go to a temporary file when
// there is no more room, so only the values that are being worked on have to fit.
#pragma once

#include <map>
#include <memory>
#include <unordered_map>

#include "keyspace/replay/overflow.hpp"
#include "keyspace/replay/partitions.hpp"
#include "keyspace/store/entry_encoder.hpp"

namespace rdbkit {

class PartitionStore final : public Store {
 public:
  using KeyVisitor = std::function<void(std::uint64_t db, std::string_view name, const KeyEntry&)>;
  using LossVisitor = std::function<void(const Place&, const LostPart&)>;

  // `on_loss` hears of what the release cannot hold. The snapshot may be null.
  PartitionStore(SnapshotFile* snapshot, const Options& options, LossVisitor on_loss);

  // Forgets all keys. The next ones may take so much memory.
  void restart(std::uint64_t room);
  void add_stored(const StoredKey& key);
  void set_time_of_command(UnixMs time) { time_of_command_ = time; }
  void end_command();
  // By database, and then in the order in which they were made.
  void for_each_entry(const KeyVisitor& visit);
  void write(Output& out, std::uint64_t db, std::string_view name, const KeyEntry& entry);

  UnixMs time_of_command() const override { return time_of_command_; }
  KeyEntry* find(std::uint64_t db, std::string_view key) override;
  KeyEntry* find_to_change(std::uint64_t db, std::string_view key) override { return find(db, key); }
  KeyEntry& put(std::uint64_t db, std::string_view key) override;
  std::optional<KeyEntry> take(std::uint64_t db, std::string_view key) override;

  bool has_database(std::uint64_t db) override { return db <= largest_db; }
  std::set<std::uint64_t> db_numbers() override;
  void flush(std::uint64_t db) override;
  void swap(std::uint64_t db, std::uint64_t other) override;
  void flush_slots(std::uint64_t db, std::span<const SlotRange> slots) override;

 private:
  struct Slot {
    std::optional<KeyEntry> entry;  // Without one, the slot lasts until the command ends.
    std::uint64_t birth = 0;
    std::uint64_t last_use = 0;
    std::uint64_t weight = 0;
    bool was_brought_back = false;
  };
  using Slots = std::unordered_map<std::string, Slot, detail::StringHash, std::equal_to<>>;

  // A database since it was last flushed. Keys in the overflow name it by its ID, so they follow a SWAPDB.
  struct Space {
    bool has_flushed(std::string_view name, std::uint64_t birth) const;

    std::uint64_t id = 0;
    Slots slots;
    // For each cluster slot, the latest birth when it was flushed. Its keys go when they are next looked at.
    std::vector<std::uint64_t> slot_flushes;
  };

  struct Use {
    Space* space;
    std::uint64_t db;
    Slots::value_type* slot;
  };

  std::vector<std::string> stored_libraries() override { return {}; }

  Space& space_of(std::uint64_t db);
  // Null if there is none and none is to be made.
  Slot* use_slot(std::uint64_t db, std::string_view key, bool makes);
  void make_room();
  void put_aside(const Use& use);
  void for_each_put_aside(const KeyVisitor& visit);

  LossVisitor on_loss_;
  EntryEncoder encoder_{*this, EntryEncoder::Purpose::save};
  std::map<std::uint64_t, Space> spaces_;
  std::vector<Use> uses_;  // By the command that is running.
  std::unique_ptr<Overflow> overflow_;
  std::uint64_t next_space_ = 0;
  std::uint64_t births_ = 0;
  std::uint64_t commands_ = 1;
  std::uint64_t room_ = 0;
  std::uint64_t weight_ = 0;
  std::uint64_t weight_to_act_at_ = 0;
  UnixMs time_of_command_ = 0;
};

}  // namespace rdbkit
