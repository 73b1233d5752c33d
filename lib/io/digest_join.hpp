#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <span>
#include <vector>

#include "lib/base/block_arena.hpp"
#include "lib/base/digest.hpp"
#include "lib/io/memory_budget.hpp"
#include "lib/io/pipeline.hpp"
#include "lib/io/spool.hpp"

namespace rdbkit {

// 80 bits of a digest, and a 48-bit number that says where the thing was seen. With the 8 bits that choose the
// partition, two of a billion different strings are confused about once in 600 million runs.
class PlacedDigest {
 public:
  PlacedDigest() = default;
  PlacedDigest(Digest digest, std::uint64_t place) : high_(digest.high), low_and_place_(digest.low << 48 | place) {}

  std::uint64_t hash() const { return high_; }
  std::uint64_t place() const { return low_and_place_ & ((std::uint64_t{1} << 48) - 1); }
  // Sets bits of the place, for a user that keeps flags in them.
  void mark_place(std::uint64_t bits) { low_and_place_ |= bits; }
  bool has_same_digest(const PlacedDigest& other) const {
    return high_ == other.high_ && (low_and_place_ ^ other.low_and_place_) >> 48 == 0;
  }

 private:
  std::uint64_t high_ = 0;
  std::uint64_t low_and_place_ = 0;
};

// Brings together the rows that have the same digest, among any number of them. One big hash table would miss
// the cache at every step and could not spill. So rows are only appended, to one of 256 partitions, and at the
// end each partition is put through a table that is small. Row is PlacedDigest, or a plain struct derived from it.
template <typename Row>
class DigestJoin {
 public:
  explicit DigestJoin(JoinMemory allowed) : allowed_(allowed), memory_(block_bytes) {}

  void add(Digest digest, const Row& row) {
    const std::size_t index = digest.low >> 56;
    Room& room = rooms_[index];
    if (room.next == room.end) [[unlikely]] {
      open_block(partitions_[index], room);
    }
    __builtin_prefetch(room.next + 4, 1);  // No CPU follows 256 streams by itself.
    *room.next++ = row;
  }

  // Calls on_repeat(first, later) for each row whose digest was added before, in the order of adding; it may
  // change `first`. Then calls on_done(first) once for each digest. Both are called from several threads at once.
  template <typename OnRepeat, typename OnDone>
  void resolve(unsigned threads, OnRepeat on_repeat, OnDone on_done) const {
    struct Handler {
      OnRepeat& on_repeat;
      OnDone& on_done;
      static void commit() {}
    };
    resolve_with(threads, [&] { return Handler{on_repeat, on_done}; });
  }

  // The same, but each thread makes an object that has those two, and at the end calls its commit().
  template <typename MakeHandler>
  void resolve_with(unsigned threads, MakeHandler make_handler) const {
    if (memory_.used() <= partition_count * block_bytes && spilled_.size() == 0) threads = 1;
    constexpr std::uint64_t fewest_rows = 32 * kib;
    const std::uint64_t all_rows = allowed_.for_tables / (sizeof(Row) + max_slot_bytes);
    threads = static_cast<unsigned>(std::clamp<std::uint64_t>(all_rows / fewest_rows, 1, threads));
    const std::uint64_t max_rows = std::max(all_rows / threads, fewest_rows);
    std::atomic<std::size_t> next = 0;
    run_on_threads(threads, [&] {
      Table table;
      auto handler = make_handler();
      for (std::size_t index = next++; index < partition_count; index = next++) {
        const std::uint64_t size = size_of(index);
        // A partition too large for memory is read several times, each for one range of digests.
        const std::uint64_t passes = (size + max_rows - 1) / max_rows;
        for (std::uint64_t pass = 0; pass < passes; ++pass) {
          table.reset(size / passes);
          for_each_row(index, [&](const Row& row) {
            if (((row.hash() >> 32) * passes >> 32) != pass) return;
            if (Row* first = table.find_or_add(row)) handler.on_repeat(*first, row);
          });
          for (const Row& first : table.rows) handler.on_done(first);
        }
      }
      handler.commit();
    });
  }

 private:
  static constexpr std::size_t block_rows = 512;
  static constexpr std::size_t block_bytes = block_rows * sizeof(Row);

  static constexpr std::size_t partition_count = 256;

  static constexpr std::size_t max_slot_bytes = 24;  // For each row of a table.

  // Its rows are those of the blocks but the last, then those that were spilled, then those of the last block.
  struct Partition {
    std::vector<Row*> blocks;
    std::vector<std::uint64_t> spilled_offsets;
  };
  // What is left of a partition's last block.
  struct Room {
    Row* next = nullptr;
    Row* end = nullptr;
  };

  struct Table {
    std::vector<Row> rows;
    std::vector<std::uint32_t> slots;  // An index into rows, plus 1.

    void reset(std::size_t expected) {
      rows.clear();
      rows.reserve(expected + expected / 16);
      slots.assign(std::bit_ceil(3 * expected + 1024), 0);
    }

    Row* find_or_add(const Row& row) {
      std::size_t slot = row.hash() & (slots.size() - 1);
      for (; slots[slot] != 0; slot = (slot + 1) & (slots.size() - 1)) {
        if (rows[slots[slot] - 1].has_same_digest(row)) return &rows[slots[slot] - 1];
      }
      rows.push_back(row);
      slots[slot] = static_cast<std::uint32_t>(rows.size());
      return nullptr;
    }
  };

  void open_block(Partition& partition, Room& room) {
    if (partition.blocks.empty() || memory_.used() < allowed_.for_rows) {
      partition.blocks.push_back(static_cast<Row*>(memory_.take_block()));
    } else {
      partition.spilled_offsets.push_back(spilled_.size());
      spilled_.out().write({reinterpret_cast<const char*>(partition.blocks.back()), block_bytes});
    }
    room = {partition.blocks.back(), partition.blocks.back() + block_rows};
  }

  std::uint64_t size_of(std::size_t index) const {
    const Partition& partition = partitions_[index];
    return (partition.blocks.size() + partition.spilled_offsets.size()) * block_rows -
           static_cast<std::size_t>(rooms_[index].end - rooms_[index].next);
  }

  template <typename Visit>
  void for_each_row(std::size_t index, Visit visit) const {
    const Partition& partition = partitions_[index];
    for (const Row* block : std::span(partition.blocks).first(partition.blocks.size() - 1)) {
      std::for_each(block, block + block_rows, visit);
    }
    std::vector<Row> copy(partition.spilled_offsets.empty() ? 0 : block_rows);
    for (const std::uint64_t offset : partition.spilled_offsets) {
      spilled_.read_at(offset, reinterpret_cast<char*>(copy.data()), block_bytes);
      std::for_each(copy.begin(), copy.end(), visit);
    }
    std::for_each(partition.blocks.back(), rooms_[index].next, visit);
  }

  JoinMemory allowed_;
  std::array<Room, partition_count> rooms_;
  std::vector<Partition> partitions_ = std::vector<Partition>(partition_count);
  BlockArena memory_;
  Spool spilled_{256 * kib};
};

}  // namespace rdbkit
