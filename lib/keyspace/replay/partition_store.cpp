#include "lib/keyspace/replay/partition_store.hpp"

#include <algorithm>
#include <stdexcept>

#include "lib/io/sorter.hpp"
#include "lib/keyspace/store/entry_weight.hpp"
#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

namespace {

constexpr std::uint64_t weight_of_space = 256;

}  // namespace

PartitionStore::PartitionStore(SnapshotFile* snapshot, const Options& options, DatabaseMap& databases,
                               LossVisitor on_loss)
    : Store(snapshot, options, true), databases_(databases), on_loss_(std::move(on_loss)) {}

void PartitionStore::restart(std::uint64_t room) {
  uses_.clear();
  spaces_.clear();
  slot_flushes_.clear();
  set_database(0, {});
  overflow_.reset();
  weight_ = 0;
  weight_to_act_at_ = room_ = room;
}

void PartitionStore::set_slot_flush(std::size_t slot, std::uint64_t flush) {
  slot_flushes_.resize(slot_count);
  if (slot_flushes_[slot].flush != flush) slot_flushes_[slot] = {flush, births_};
}

bool PartitionStore::has_slot_been_flushed(std::string_view name, std::uint64_t birth) const {
  return !slot_flushes_.empty() && slot_flushes_[slot_of(name)].latest_birth >= birth;
}

PartitionStore::Space& PartitionStore::space_of(std::uint64_t db) {
  const auto named = std::ranges::find(named_databases_, db, [](const auto& pair) { return pair.first; });
  if (named == named_databases_.end()) throw std::logic_error("a command uses a database that was not announced");
  const DatabaseId database = named->second;
  const auto [place, is_new] = spaces_.try_emplace(database.first_number);
  if (is_new) weight_ += weight_of_space;
  Space& space = place->second;
  if (space.database != database) {
    for (const auto& [name, slot] : space.slots) weight_ -= slot.weight;
    space = {database};
  }
  return space;
}

PartitionStore::Slot* PartitionStore::use_slot(std::uint64_t db, std::string_view key, bool makes) {
  Space& space = space_of(db);
  // A command asks for its key several times.
  if (!uses_.empty() && uses_.back().space == &space && uses_.back().slot->first == key)
    return &uses_.back().slot->second;

  auto found = space.slots.find(key);
  if (found == space.slots.end()) {
    std::optional<Overflow::Key> aside = overflow_ ? overflow_->take(space.database, key) : std::nullopt;
    if (!aside && !makes) return nullptr;
    found = space.slots.try_emplace(std::string(key)).first;
    if (aside)
      found->second = {.entry = std::move(aside->entry), .birth = aside->birth, .returns = aside->returns + 1};
  }

  Slot& slot = found->second;
  if (slot.last_use == commands_) return &slot;
  slot.last_use = commands_;
  uses_.push_back({&space, &*found});
  if (has_slot_been_flushed(key, slot.birth)) slot.entry.reset();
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
  set_database(key.db, {key.db});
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
  named_databases_.resize(1);
  if (weight_ > weight_to_act_at_) make_room();
  ++commands_;
}

void PartitionStore::make_room() {
  // Large values that are used by turns would be written and read for every command. So one that keeps coming
  // back stays until it has been idle for about as long as another round trip would take.
  constexpr std::uint64_t returns_of_busy_value = 4;
  constexpr std::uint64_t bytes_per_command = 512;
  std::vector<Use> idle;
  for (auto& [first_number, space] : spaces_) {
    for (auto& named : space.slots) {
      const Slot& slot = named.second;
      const std::uint64_t min_idle = slot.returns >= returns_of_busy_value ? slot.weight / bytes_per_command : 0;
      if (commands_ - slot.last_use > min_idle) idle.push_back({&space, &named});
    }
  }
  std::ranges::sort(idle, {}, [](const Use& use) { return use.slot->second.last_use; });
  for (auto use = idle.begin(); use != idle.end() && weight_ > room_ / 2; ++use) put_aside(*use);
  weight_ -= weight_of_space * std::erase_if(spaces_, [](const auto& space) { return space.second.slots.empty(); });
  weight_to_act_at_ = std::max(room_, weight_ + room_ / 4);
}

void PartitionStore::put_aside(const Use& use) {
  if (!overflow_) overflow_ = std::make_unique<Overflow>(room_ / 8, rules());
  auto node = use.space->slots.extract(use.slot->first);
  Slot& slot = node.mapped();
  weight_ -= slot.weight;
  overflow_->add({use.space->database, slot.birth, slot.returns, std::move(node.key()), std::move(*slot.entry)});
}

void PartitionStore::write(Output& out, std::uint64_t db, std::string_view name, const KeyEntry& entry) {
  for (const LostPart& loss : encoder_.write(out, db, name, entry))
    on_loss_({.db = db, .key = std::string(name)}, loss);
}

void PartitionStore::for_each_entry(const KeyVisitor& visit) {
  const std::span<const std::uint64_t> slot_flushes = databases_.slot_flushes();
  for (std::size_t slot = 0; slot < slot_flushes.size(); ++slot) set_slot_flush(slot, slot_flushes[slot]);
  std::erase_if(spaces_, [&](const auto& space) { return databases_.has_been_flushed(space.second.database); });
  if (overflow_) return for_each_put_aside(visit);

  std::map<std::uint64_t, const Space*> by_db;
  for (const auto& [first_number, space] : spaces_) by_db.emplace(databases_.number_of(space.database), &space);
  std::vector<std::pair<std::uint64_t, const Slots::value_type*>> by_birth;
  for (const auto& [db, space] : by_db) {
    by_birth.clear();
    for (const auto& named : space->slots) {
      if (!has_slot_been_flushed(named.first, named.second.birth))
        by_birth.emplace_back(named.second.birth, &named);
    }
    std::sort(by_birth.begin(), by_birth.end());
    for (const auto& [birth, named] : by_birth) visit(db, named->first, *named->second.entry);
  }
}

// All the others join them first, so that there is one list to sort.
void PartitionStore::for_each_put_aside(const KeyVisitor& visit) {
  for (auto& [first_number, space] : spaces_) {
    while (!space.slots.empty()) put_aside({&space, &*space.slots.begin()});
  }

  Sorter sorter(std::clamp(room_ / 4, mib, 8 * mib));
  overflow_->for_each([&](std::uint64_t place, const Overflow::Key& key) {
    if (databases_.has_been_flushed(key.database) || has_slot_been_flushed(key.name, key.birth)) return;
    const std::uint64_t db = databases_.number_of(key.database);
    std::string order;
    for (const std::uint64_t number : {db, key.birth, place}) append_sortable(order, number);
    sorter.add(order, "");
  });
  while (const Sorter::Item* item = sorter.next()) {
    const Overflow::Key key = overflow_->read(load_big<std::uint64_t>(&item->key[16]));
    visit(load_big<std::uint64_t>(item->key.data()), key.name, key.entry);
  }
}

}  // namespace rdbkit
