#include "keyspace/replay/partition_store.hpp"

#include <algorithm>

#include "io/sorter.hpp"
#include "keyspace/store/entry_weight.hpp"
#include "snapshot/spec/cluster.hpp"

namespace rdbkit {

PartitionStore::PartitionStore(SnapshotFile* snapshot, const Options& options, LossVisitor on_loss)
    : Store(snapshot, options, true), on_loss_(std::move(on_loss)) {}

void PartitionStore::restart(std::uint64_t room) {
  uses_.clear();
  spaces_.clear();
  overflow_.reset();
  weight_ = 0;
  weight_to_act_at_ = room_ = room;
}

bool PartitionStore::Space::has_flushed(std::string_view name, std::uint64_t birth) const {
  return !slot_flushes.empty() && slot_flushes[slot_of(name)] >= birth;
}

PartitionStore::Space& PartitionStore::space_of(std::uint64_t db) {
  const auto [place, is_new] = spaces_.try_emplace(db);
  if (is_new) place->second.id = next_space_++;
  return place->second;
}

PartitionStore::Slot* PartitionStore::use_slot(std::uint64_t db, std::string_view key, bool makes) {
  // A command asks for its key several times.
  if (!uses_.empty() && uses_.back().db == db && uses_.back().slot->first == key) return &uses_.back().slot->second;

  Space& space = space_of(db);
  auto found = space.slots.find(key);
  if (found == space.slots.end()) {
    std::optional<Overflow::Key> aside = overflow_ ? overflow_->take(space.id, key) : std::nullopt;
    if (!aside && !makes) return nullptr;
    found = space.slots.try_emplace(std::string(key)).first;
    if (aside) found->second = {.entry = std::move(aside->entry), .birth = aside->birth, .was_brought_back = true};
  }

  Slot& slot = found->second;
  if (slot.last_use == commands_) return &slot;
  slot.last_use = commands_;
  uses_.push_back({&space, db, &*found});
  if (space.has_flushed(key, slot.birth)) slot.entry.reset();
  return &slot;
}

KeyEntry* PartitionStore::find(std::uint64_t db, std::string_view key) {
  Slot* const slot = use_slot(db, key, false);
  return slot != nullptr && slot->entry && !slot->entry->is_gone(horizon()) ? &*slot->entry : nullptr;
}

KeyEntry& PartitionStore::put(std::uint64_t db, std::string_view key) {
  Slot& slot = *use_slot(db, key, true);
  if (!slot.entry) slot.birth = ++births_;
  return slot.entry.emplace();
}

std::optional<KeyEntry> PartitionStore::take(std::uint64_t db, std::string_view key) {
  if (find(db, key) == nullptr) return std::nullopt;
  return std::exchange(use_slot(db, key, false)->entry, std::nullopt);
}

void PartitionStore::add_stored(const StoredKey& key) {
  if (find(key.db, key.name) != nullptr) {
    fail_in({.file = file()->name(), .offset = key.offset, .db = key.db, .key = std::string(key.name)},
            ErrorCode::duplicate_key, "the key appears twice in its database");
  }
  KeyEntry& entry = put(key.db, key.name);
  static_cast<KeyHead&>(entry) = key.head;
  if (key.bytes.empty()) {
    entry.origin = key.offset;
  } else {
    entry.origin = KeyEntry::HeldRecord{std::string(key.bytes), key.offset};
  }
  end_command();
}

std::set<std::uint64_t> PartitionStore::db_numbers() {
  std::set<std::uint64_t> numbers;
  for (const auto& [db, space] : spaces_) numbers.insert(db);
  return numbers;
}

void PartitionStore::flush(std::uint64_t db) {
  for (const auto& [name, slot] : space_of(db).slots) weight_ -= slot.weight;
  spaces_.erase(db);
}

void PartitionStore::swap(std::uint64_t db, std::uint64_t other) { std::swap(space_of(db), space_of(other)); }

void PartitionStore::flush_slots(std::uint64_t db, std::span<const SlotRange> slots) {
  std::vector<std::uint64_t>& flushes = space_of(db).slot_flushes;
  flushes.resize(slot_count);
  for (const SlotRange range : slots) {
    for (std::uint64_t slot = range.first; slot <= range.last; ++slot) flushes[slot] = births_;
  }
}

void PartitionStore::end_command() {
  for (const Use& use : uses_) {
    auto& [name, slot] = *use.slot;
    weight_ -= slot.weight;
    if (!slot.entry || slot.entry->is_gone(horizon())) {
      use.space->slots.erase(use.space->slots.find(name));
    } else {
      slot.weight = name.size() + weight_of(*slot.entry);
      weight_ += slot.weight;
    }
  }
  uses_.clear();
  if (weight_ > weight_to_act_at_) make_room();
  ++commands_;
}

void PartitionStore::make_room() {
  // Large values that are used by turns would be written and read for every command. So one that has come back
  // stays until it has been idle for about as long as another round trip would take.
  constexpr std::uint64_t bytes_per_command = 512;
  std::vector<Use> idle;
  for (auto& [db, space] : spaces_) {
    for (auto& named : space.slots) {
      const Slot& slot = named.second;
      const std::uint64_t least_idle = slot.was_brought_back ? slot.weight / bytes_per_command : 0;
      if (commands_ - slot.last_use > least_idle) idle.push_back({&space, db, &named});
    }
  }
  std::sort(idle.begin(), idle.end(), [](const Use& left, const Use& right) {
    return left.slot->second.last_use < right.slot->second.last_use;
  });
  for (auto use = idle.begin(); use != idle.end() && weight_ > room_ / 2; ++use) put_aside(*use);
  weight_to_act_at_ = std::max(room_, weight_ + room_ / 4);
}

void PartitionStore::put_aside(const Use& use) {
  if (!overflow_) overflow_ = std::make_unique<Overflow>(room_ / 4);
  auto node = use.space->slots.extract(use.slot->first);
  Slot& slot = node.mapped();
  weight_ -= slot.weight;
  Overflow::Key key{use.space->id, slot.birth, std::move(node.key()), std::move(*slot.entry)};
  if (key.entry.value_changed) {
    StringSink record;
    Output out(record);
    write(out, use.db, key.name, key.entry);
    out.flush();
    if (record.bytes.empty()) return;
    key.entry.origin = KeyEntry::HeldRecord{std::move(record.bytes)};
  }
  overflow_->add(key);
}

void PartitionStore::write(Output& out, std::uint64_t db, std::string_view name, const KeyEntry& entry) {
  for (const LostPart& loss : encoder_.write(out, db, name, entry))
    on_loss_({.db = db, .key = std::string(name)}, loss);
}

void PartitionStore::for_each_entry(const KeyVisitor& visit) {
  if (overflow_) return for_each_put_aside(visit);
  std::vector<std::pair<std::uint64_t, const Slots::value_type*>> by_birth;
  for (const auto& [db, space] : spaces_) {
    by_birth.clear();
    for (const auto& named : space.slots) {
      if (!space.has_flushed(named.first, named.second.birth)) by_birth.emplace_back(named.second.birth, &named);
    }
    std::sort(by_birth.begin(), by_birth.end());
    for (const auto& [birth, named] : by_birth) visit(db, named->first, *named->second.entry);
  }
}

// All the others join them first, so that there is one list to sort.
void PartitionStore::for_each_put_aside(const KeyVisitor& visit) {
  std::map<std::uint64_t, std::uint64_t> dbs_by_space;
  for (auto& [db, space] : spaces_) {
    dbs_by_space.emplace(space.id, db);
    while (!space.slots.empty()) put_aside({&space, db, &*space.slots.begin()});
  }

  Sorter sorter;
  overflow_->for_each([&](std::uint64_t place, const Overflow::Key& key) {
    const auto db = dbs_by_space.find(key.space);
    if (db == dbs_by_space.end() || spaces_.at(db->second).has_flushed(key.name, key.birth)) return;
    std::string order;
    for (const std::uint64_t number : {db->second, key.birth, place}) append_sortable(order, number);
    sorter.add(order, "");
  });
  while (const Sorter::Item* item = sorter.next()) {
    const Overflow::Key key = overflow_->read(load_big<std::uint64_t>(&item->key[16]));
    visit(load_big<std::uint64_t>(item->key.data()), key.name, key.entry);
  }
}

}  // namespace rdbkit
