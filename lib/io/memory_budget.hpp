// How --memory-limit is shared out. Whatever grows with the number of keys or members takes its share here, and goes
// on in temporary files beyond it.
#pragma once

#include <algorithm>
#include <cstdint>

#include "lib/base/bytes.hpp"

namespace rdbkit {

// What a DigestJoin may use.
struct JoinMemory {
  std::uint64_t for_tables = 0;
  std::uint64_t for_rows = 0;  // Further rows are spilled.
};

class MemoryBudget {
 public:
  MemoryBudget() = default;
  explicit MemoryBudget(std::uint64_t limit) : limit_(limit) {}

  // The buffers of this many workers take half of the limit at most.
  unsigned max_threads() const {
    return static_cast<unsigned>(std::clamp<std::uint64_t>(limit_ / (16 * mib), 2, 256));
  }

  // For the join that is a job's main work, as in diff.
  JoinMemory whole_join() const { return join_within(limit_); }
  // For each of two joins at once, as in validate: of the keys, and of the members of one huge value.
  JoinMemory half_join() const { return join_within(limit_ / 2); }
  // For a join that is a side job, as in a conversion. To spill costs little there.
  JoinMemory side_join() const { return {whole_join().for_tables, std::min(whole_join().for_rows, 8 * mib)}; }

  // For each input, diff sorts where the keys that differ are, then those keys, and then the value that it compares.
  std::uint64_t diff_offset_sorter() const { return std::max<std::uint64_t>(limit_ / 12, mib); }
  std::uint64_t diff_key_sorter() const {
    return (std::max(limit_, program_memory + 4 * mib) - program_memory) / 4;
  }
  std::uint64_t diff_value_sorter() const { return std::clamp<std::uint64_t>(limit_ / 16, mib, 16 * mib); }

  // Sorted JSON sorts the records, and the members of each.
  std::uint64_t record_sorter() const { return std::max<std::uint64_t>(limit_ / 4, mib); }
  std::uint64_t member_sorter() const { return std::max<std::uint64_t>(limit_ / 8, mib); }

  // For a DigestSet that lasts while a job runs.
  std::uint64_t digest_set() const { return std::max<std::uint64_t>(limit_ / 8, mib); }

  // To follow references takes a sorter, four sets of digests, and four smaller tables.
  std::uint64_t reference_sorter() const { return std::clamp<std::uint64_t>(limit_ / 8, mib, 32 * mib); }
  std::uint64_t reference_set() const { return std::max<std::uint64_t>(limit_ / 16, 256 * kib); }
  std::uint64_t reference_table() const { return std::max<std::uint64_t>(limit_ / 32, 64 * kib); }

  // A replay has the live keys of all its workers, and before that the buffers through which commands are shared out.
  std::uint64_t live_keys() const { return limit_ / 2; }
  std::uint64_t partition_buffers() const { return limit_ / 16; }

  // Each takes about 40 MiB while it is encoded.
  unsigned row_groups_at_once() const {
    return static_cast<unsigned>(std::clamp<std::uint64_t>(limit_ / (128 * mib), 1, 64));
  }

  // A split has a buffer for each shard. It compresses them all at once only if there is room for that.
  std::uint64_t shard_buffer(std::uint64_t shards) const {
    return std::clamp<std::uint64_t>(limit_ / 8 / shards, 4 * kib, 64 * kib);
  }
  bool has_room_for_compressors(std::uint64_t count) const { return count * 4 * mib <= limit_ / 4; }

 private:
  static constexpr std::uint64_t program_memory = 14 * mib;

  // Half is for the tables. The other half is for the rest of the program, and for the rows.
  static JoinMemory join_within(std::uint64_t limit) {
    return {limit / 2, std::max(limit / 2, program_memory) - program_memory};
  }

  std::uint64_t limit_ = gib;
};

}  // namespace rdbkit
