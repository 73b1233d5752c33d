#include "lib/io/digest_set.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace rdbkit {
namespace {

constexpr std::size_t digest_width = sizeof(std::uint64_t);
constexpr std::size_t digests_in_one_read = 128;

}  // namespace

// While it is filled, half of the limit is for the digests, and a quarter for the sorter. Afterwards a quarter is for
// the filter beside the digests, or else half is for the filter and a quarter for the fences.
DigestSet::DigestSet(std::size_t memory_limit)
    : memory_limit_(std::max(memory_limit, kib)),
      max_in_memory_(std::bit_floor(memory_limit_ / 2 / digest_width)),
      next_compaction_(std::min<std::size_t>(max_in_memory_, 64 * kib)) {}

void DigestSet::drop_repeats() {
  const auto unsorted = digests_.begin() + static_cast<std::ptrdiff_t>(sorted_count_);
  std::sort(unsorted, digests_.end());
  std::inplace_merge(digests_.begin(), unsorted, digests_.end());
  digests_.erase(std::unique(digests_.begin(), digests_.end()), digests_.end());
  sorted_count_ = digests_.size();
}

void DigestSet::compact() {
  drop_repeats();
  if (digests_.size() <= next_compaction_ / 2) return;
  if (next_compaction_ == max_in_memory_) return spill();
  next_compaction_ *= 2;
}

void DigestSet::spill() {
  if (!sorter_) sorter_ = std::make_unique<Sorter>(memory_limit_ / 4);
  for (const std::uint64_t digest : digests_) {
    char key[digest_width];
    store_big(key, digest);
    sorter_->add({key, sizeof key}, {});
  }
  spilled_count_ += digests_.size();
  digests_.clear();
  sorted_count_ = 0;
}

void DigestSet::finish() {
  drop_repeats();
  if (sorter_) return merge_spilled();
  size_ = digests_.size();
  make_filter(size_);
  for (const std::uint64_t digest : digests_) add_to_filter(digest);
}

void DigestSet::merge_spilled() {
  spill();
  digests_ = std::vector<std::uint64_t>();
  sorter_->sort();
  make_filter(spilled_count_);
  const std::uint64_t max_fences = memory_limit_ / 4 / digest_width;
  block_size_ = std::max<std::uint64_t>(digests_in_one_read, spilled_count_ / max_fences + 1);
  fences_.reserve(spilled_count_ / block_size_ + 1);
  file_ = std::make_unique<Spool>(64 * kib);
  std::uint64_t previous = 0;
  while (const Sorter::Item* item = sorter_->next()) {
    const auto digest = load_big<std::uint64_t>(item->key.data());
    if (size_ > 0 && digest == previous) continue;
    if (size_ % block_size_ == 0) fences_.push_back(digest);
    file_->out().write_number(digest);
    add_to_filter(digest);
    previous = digest;
    ++size_;
  }
  sorter_.reset();
}

// With 32 bits for each digest, about one absent digest in a thousand passes.
void DigestSet::make_filter(std::uint64_t count) {
  const std::uint64_t max_words = std::min<std::uint64_t>(memory_limit_ / 2 / digest_width, UINT32_MAX);
  filter_.resize(std::clamp<std::uint64_t>(count / 2, 1, max_words));
}

void DigestSet::add_to_filter(std::uint64_t digest) {
  const Probe probe = probe_of(digest);
  filter_[probe.word] |= probe.bits;
}

std::optional<std::uint64_t> DigestSet::rank_in_memory(std::uint64_t digest) const {
  const auto found = std::ranges::lower_bound(digests_, digest);
  if (found == digests_.end() || *found != digest) return std::nullopt;
  return static_cast<std::uint64_t>(found - digests_.begin());
}

std::optional<std::uint64_t> DigestSet::rank_in_file(std::uint64_t digest) const {
  const auto later_block = static_cast<std::uint64_t>(std::ranges::upper_bound(fences_, digest) - fences_.begin());
  if (later_block == 0) return std::nullopt;
  std::uint64_t first = (later_block - 1) * block_size_;
  std::uint64_t end = std::min(first + block_size_, size_);
  std::array<char, digests_in_one_read * digest_width> bytes;
  while (end - first > digests_in_one_read) {
    const std::uint64_t middle = first + (end - first) / 2;
    file_->read_at(middle * digest_width, bytes.data(), digest_width);
    if (load<std::uint64_t>(bytes.data()) <= digest) {
      first = middle;
    } else {
      end = middle;
    }
  }
  const std::size_t size = (end - first) * digest_width;
  file_->read_at(first * digest_width, bytes.data(), size);
  for (std::size_t at = 0; at < size; at += digest_width) {
    if (load<std::uint64_t>(&bytes[at]) == digest) return first + at / digest_width;
  }
  return std::nullopt;
}

}  // namespace rdbkit
