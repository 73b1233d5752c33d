#include "lib/io/repeats.hpp"

#include <algorithm>
#include <mutex>

namespace rdbkit {

Repeats find_repeats(const DigestJoin<PlacedDigest>& digests, unsigned threads, std::size_t max_listed) {
  Repeats repeats;
  std::mutex mutex;
  auto& heap = repeats.earliest;
  const auto earlier = [](const Repeat& left, const Repeat& right) { return left.place < right.place; };
  const auto on_repeat = [&](const PlacedDigest& first, const PlacedDigest& later) {
    const std::lock_guard lock(mutex);
    ++repeats.count;
    heap.push_back({first.place(), later.place()});
    std::push_heap(heap.begin(), heap.end(), earlier);
    if (heap.size() > max_listed) {
      std::pop_heap(heap.begin(), heap.end(), earlier);
      heap.pop_back();
    }
  };
  digests.resolve(threads, on_repeat, [](const PlacedDigest&) {});
  std::sort_heap(heap.begin(), heap.end(), earlier);
  return repeats;
}

bool RepeatFinder::add(Digest digest, std::uint64_t place) {
  if (many_) {
    many_->add(digest, {digest, place});
    return false;
  }
  std::size_t slot = digest.high & mask_;
  for (; in_use(slot); slot = (slot + 1) & mask_) {
    if (seen_[slots_[slot]].digest == digest) return true;
  }
  slots_[slot] = static_cast<std::uint16_t>(seen_.size());
  seen_.push_back({digest, place, slot});
  if (seen_.size() > mask_ / 4) [[unlikely]] {
    grow();
  }
  return false;
}

void RepeatFinder::grow() {
  if (mask_ + 1 == max_slots) return start_joining();
  const std::vector<Seen> earlier = seen_;
  seen_.clear();
  mask_ = 8 * (mask_ + 1) - 1;
  if (slots_.size() <= mask_) slots_.resize(mask_ + 1);
  for (const Seen& seen : earlier) add(seen.digest, seen.place);
}

void RepeatFinder::start_joining() {
  many_ = std::make_unique<DigestJoin<PlacedDigest>>(allowed_);
  for (const Seen& seen : seen_) many_->add(seen.digest, {seen.digest, seen.place});
}

}  // namespace rdbkit
