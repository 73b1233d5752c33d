#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "lib/io/sorter.hpp"

namespace rdbkit {

// A set of 64-bit digests that is filled by one thread at a time, and then asked by many. What passes the memory limit
// lies sorted in a temporary file. The answers are exact, and a Bloom filter gives most of those that are "no".
//
//   set.add(...) ...;  set.finish();  set.contains(...) ...
class DigestSet {
 public:
  explicit DigestSet(std::size_t memory_limit);

  // Repeats cost no room.
  void add(std::uint64_t digest) {
    if (digests_.size() >= next_compaction_) compact();
    digests_.push_back(digest);
  }
  // Call it once, after the last add() and before all that follows.
  void finish();

  bool contains(std::uint64_t digest) const { return rank_of(digest).has_value(); }
  // How many in the set are less than it, if it is there.
  std::optional<std::uint64_t> rank_of(std::uint64_t digest) const {
    const Probe probe = probe_of(digest);
    if ((filter_[probe.word] & probe.bits) != probe.bits) return std::nullopt;
    return file_ ? rank_in_file(digest) : rank_in_memory(digest);
  }
  // Of different digests.
  std::uint64_t size() const { return size_; }

 private:
  // Four bits in one word of the filter.
  struct Probe {
    std::size_t word;
    std::uint64_t bits;
  };

  Probe probe_of(std::uint64_t digest) const {
    const std::uint64_t mixed = digest * 0x9e3779b97f4a7c15;
    const auto bit = [mixed](unsigned shift) { return std::uint64_t{1} << (mixed >> shift & 63); };
    return {(mixed >> 32) * filter_.size() >> 32, bit(8) | bit(14) | bit(20) | bit(26)};
  }
  void drop_repeats();
  void compact();
  void spill();
  void merge_spilled();
  void make_filter(std::uint64_t count);
  void add_to_filter(std::uint64_t digest);
  std::optional<std::uint64_t> rank_in_memory(std::uint64_t digest) const;
  std::optional<std::uint64_t> rank_in_file(std::uint64_t digest) const;

  std::size_t memory_limit_;
  std::size_t max_in_memory_;
  std::size_t next_compaction_;
  std::vector<std::uint64_t> digests_;
  std::size_t sorted_count_ = 0;  // So many at their start are sorted, and all different.
  std::vector<std::uint64_t> filter_;
  std::uint64_t size_ = 0;

  std::unique_ptr<Sorter> sorter_;
  std::uint64_t spilled_count_ = 0;
  std::unique_ptr<Spool> file_;
  std::vector<std::uint64_t> fences_;  // The first digest of each block of the file.
  std::uint64_t block_size_ = 0;       // In digests.
};

}  // namespace rdbkit
