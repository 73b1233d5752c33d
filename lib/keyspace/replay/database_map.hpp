// What flushes and SWAPDB have done to the databases. Those commands run once, on this, and a partition learns of them
// only when it next uses a database. So their cost does not grow with the number of partitions.
#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include <rdbkit/record.hpp>

namespace rdbkit {

// The keys that a database number stands for at some moment.
struct DatabaseId {
  friend bool operator==(const DatabaseId&, const DatabaseId&) = default;

  std::uint64_t first_number = 0;  // Before any SWAPDB.
  std::uint64_t last_flush = 0;    // Flushes are counted from 1.
};

class DatabaseMap {
 public:
  DatabaseId at(std::uint64_t db) const;
  std::uint64_t number_of(DatabaseId database) const;
  bool has_been_flushed(DatabaseId database) const { return at(number_of(database)) != database; }
  // The last flush of each cluster slot. Empty if there has been none.
  std::span<const std::uint64_t> slot_flushes() const { return slot_flushes_; }

  void flush(std::uint64_t db);
  void flush_all() { last_flush_of_all_ = ++flushes_; }
  void swap(std::uint64_t db, std::uint64_t other);
  void flush_slots(std::span<const SlotRange> slots);

 private:
  // These two have only the databases that have been flushed or swapped.
  std::unordered_map<std::uint64_t, DatabaseId> by_number_;
  std::unordered_map<std::uint64_t, std::uint64_t> numbers_by_first_;
  std::vector<std::uint64_t> slot_flushes_;
  std::uint64_t last_flush_of_all_ = 0;
  std::uint64_t flushes_ = 0;
};

}  // namespace rdbkit
