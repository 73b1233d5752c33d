#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "io/spool.hpp"

namespace rdbkit {

// Sorts any number of (key, payload) pairs by the bytes of the key, keeping equal keys in the order they were
// added. What passes the memory limit is sorted in runs, which are spooled and then merged.
//
//   sorter.add(...) ...;  while (const auto* item = sorter.next()) ...;  sorter.clear();
class Sorter {
 public:
  struct Item {
    std::string_view key;
    std::string_view payload;
  };

  explicit Sorter(std::size_t memory_limit = 8 * mib) : memory_limit_(memory_limit) {}

  void add(std::string_view key, std::string_view payload);
  // The first call ends the adding. The item is valid until the next call; null at the end.
  const Item* next();
  bool empty() const { return slots_.empty() && run_ends_.empty(); }
  void clear();

 private:
  struct Slot {
    std::uint64_t prefix;  // The key's first eight bytes, which settle most comparisons.
    std::size_t offset;
    std::size_t key_size;
    std::size_t payload_size;
  };
  struct Run {
    Input input;
    Item item;
    std::size_t order = 0;

    bool advance();
  };

  Item item_at(const Slot& slot) const;
  void sort_slots();
  void spill_run();
  static void spool_item(Spool& spool, const Item& item);
  void merge_until_few_runs();
  void open_runs(std::size_t first, std::size_t count);
  const Item* next_merged();

  std::size_t memory_limit_;
  std::string arena_;
  std::vector<Slot> slots_;
  bool reading_ = false;
  std::size_t next_slot_ = 0;
  Item current_;

  std::unique_ptr<Spool> spool_;
  std::vector<std::uint64_t> run_ends_;
  std::deque<Run> runs_;
  std::vector<Run*> heap_;
  Run* last_taken_ = nullptr;
};

}  // namespace rdbkit
