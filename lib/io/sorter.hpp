#pragma once

#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "lib/io/spool.hpp"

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
  // Ends the adding. The first next() does that if need be.
  void sort();
  // The item is valid until the next call; null at the end.
  const Item* next();
  bool empty() const { return slots_.empty() && run_ends_.empty(); }
  void clear();

 private:
  struct Slot {
    std::uint64_t word;  // Eight bytes of the key, which settle most comparisons: at first its start.
    std::size_t offset;
    std::size_t key_size;
    std::size_t payload_size;
  };
  // Slots whose keys are the same for `depth` bytes, and whose words are from there.
  struct Range {
    std::span<Slot> slots;
    std::size_t depth;
  };
  struct Run {
    Input input;
    Item item;
    std::size_t order = 0;

    bool advance();
  };

  Item item_at(const Slot& slot) const;
  std::uint64_t word_at(const Slot& slot, std::size_t depth) const;
  void sort_slots();
  void sort_by_comparing(const Range& range);
  void split_by_byte(const Range& range, std::uint64_t differing_bits);
  void go_deeper(Range range);
  void spill_run();
  static void spool_item(Spool& spool, const Item& item);
  void merge_until_few_runs();
  void open_runs(std::size_t first, std::size_t count);
  const Item* next_merged();

  std::size_t memory_limit_;
  Buffer arena_;
  std::size_t arena_size_ = 0;
  std::vector<Slot> slots_;
  Buffer moved_slots_;
  std::vector<Range> unsorted_;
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
