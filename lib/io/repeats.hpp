// Finding the strings that occur twice, by their digests, in bounded memory.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "lib/io/digest_join.hpp"

namespace rdbkit {

struct Repeat {
  std::uint64_t first_place = 0;
  std::uint64_t place = 0;
};

struct Repeats {
  std::uint64_t count = 0;
  std::vector<Repeat> earliest;  // In the order of their places.
};

Repeats find_repeats(const DigestJoin<PlacedDigest>& digests, unsigned threads, std::size_t max_listed);

// For the members of one collection after another. Most collections are small, and there a repeat is seen at once,
// while the caller still has the member to name. Beyond what fits the cache the answer waits for finish().
class RepeatFinder {
 public:
  explicit RepeatFinder(JoinMemory allowed) : allowed_(allowed) {}

  void clear() {
    seen_.clear();
    many_.reset();
    mask_ = first_slots - 1;
  }
  // True if the digest is known by now to have been added before.
  bool add(Digest digest, std::uint64_t place);
  // The same, for a caller that cannot name the member anyway. Only finish() tells.
  void add_unseen(Digest digest, std::uint64_t place) {
    if (!many_) [[unlikely]] {
      start_joining();
    }
    many_->add(digest, {digest, place});
  }
  // The earliest repeat among those that add() could not tell.
  std::optional<Repeat> finish(unsigned threads) {
    if (!many_) return std::nullopt;
    const Repeats repeats = find_repeats(*many_, threads, 1);
    many_.reset();
    return repeats.count == 0 ? std::nullopt : std::optional(repeats.earliest.front());
  }

 private:
  static constexpr std::size_t first_slots = 1024;
  static constexpr std::size_t max_slots = 64 * first_slots;

  struct Seen {
    Digest digest;
    std::uint64_t place;
    std::size_t slot;
  };

  // A slot is in use only if the entry it names points back to it, so the table never needs wiping.
  bool in_use(std::size_t slot) const { return slots_[slot] < seen_.size() && seen_[slots_[slot]].slot == slot; }
  void grow();
  void start_joining();

  JoinMemory allowed_;
  std::vector<Seen> seen_;
  std::vector<std::uint16_t> slots_ = std::vector<std::uint16_t>(first_slots);
  std::size_t mask_ = first_slots - 1;
  std::unique_ptr<DigestJoin<PlacedDigest>> many_;
};

}  // namespace rdbkit
