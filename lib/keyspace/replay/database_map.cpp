#include "lib/keyspace/replay/database_map.hpp"

#include <algorithm>

#include "lib/snapshot/spec/cluster.hpp"

namespace rdbkit {

DatabaseId DatabaseMap::at(std::uint64_t db) const {
  const auto found = by_number_.find(db);
  if (found == by_number_.end()) return {db, last_flush_of_all_};
  return {found->second.first_number, std::max(found->second.last_flush, last_flush_of_all_)};
}

std::uint64_t DatabaseMap::number_of(DatabaseId database) const {
  const auto found = numbers_by_first_.find(database.first_number);
  return found == numbers_by_first_.end() ? database.first_number : found->second;
}

void DatabaseMap::flush(std::uint64_t db) {
  const DatabaseId emptied{at(db).first_number, ++flushes_};
  by_number_[db] = emptied;
}

void DatabaseMap::swap(std::uint64_t db, std::uint64_t other) {
  const DatabaseId first = at(db);
  const DatabaseId second = at(other);
  by_number_[db] = second;
  by_number_[other] = first;
  numbers_by_first_[second.first_number] = db;
  numbers_by_first_[first.first_number] = other;
}

void DatabaseMap::flush_slots(std::span<const SlotRange> slots) {
  slot_flushes_.resize(slot_count);
  ++flushes_;
  for (const SlotRange range : slots) {
    for (std::uint64_t slot = range.first; slot <= range.last; ++slot) slot_flushes_[slot] = flushes_;
  }
}

}  // namespace rdbkit
