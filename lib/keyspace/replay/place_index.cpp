#include "lib/keyspace/replay/place_index.hpp"

#include <algorithm>

#include <unistd.h>

#include "lib/base/fail.hpp"

namespace rdbkit {

PlaceIndex::PlaceIndex(std::uint64_t memory_bytes, std::uint64_t buckets)
    : memory_bytes_(memory_bytes),
      bucket_count_(buckets),
      cache_(std::clamp<std::uint64_t>(memory_bytes / sizeof(CachedBucket), 1, buckets)) {
  for (std::size_t number = 0; number < cache_.size(); ++number) cache_[number].number = number;
}

void PlaceIndex::write_back(const CachedBucket& bucket) {
  if (!file_) file_ = File::temporary();
  const auto offset = static_cast<off_t>(bucket.number * sizeof(Bucket));
  if (::pwrite(file_->descriptor(), bucket.cells.data(), sizeof(Bucket), offset) != sizeof(Bucket))
    fail_system(file_->name(), "write");
}

// What has never been written of the file counts as zeros, which are unused cells.
PlaceIndex::CachedBucket& PlaceIndex::load(std::uint64_t number) {
  CachedBucket& bucket = cache_[number % cache_.size()];
  if (bucket.number == number) return bucket;
  if (bucket.has_changed) write_back(bucket);
  bucket = {.number = number};
  if (file_) file_->read_at(number * sizeof(Bucket), reinterpret_cast<char*>(bucket.cells.data()), sizeof(Bucket));
  return bucket;
}

std::pair<PlaceIndex::CachedBucket&, PlaceIndex::Cell&> PlaceIndex::find(Digest key) {
  // Buckets are in the order of the digests, so that rebuild() goes through both files from start to end.
  const std::uint64_t digests_per_bucket = UINT64_MAX / bucket_count_;
  for (std::uint64_t number = key.low / digests_per_bucket;; ++number) {
    CachedBucket& bucket = load(number % bucket_count_);
    for (Cell& cell : bucket.cells) {
      if (cell.state == Cell::State::unused || cell.key == key) return {bucket, cell};
    }
  }
}

void PlaceIndex::set(Digest key, std::uint64_t place) {
  const auto [bucket, cell] = find(key);
  if (cell.state == Cell::State::unused) ++used_cells_;
  if (cell.state != Cell::State::filled) ++filled_cells_;
  cell = {key, place, Cell::State::filled};
  bucket.has_changed = true;
  if (4 * used_cells_ > 3 * bucket_count_ * cells_per_bucket) rebuild();
}

std::optional<std::uint64_t> PlaceIndex::take(Digest key) {
  const auto [bucket, cell] = find(key);
  if (cell.state != Cell::State::filled) return std::nullopt;
  cell.state = Cell::State::emptied;
  bucket.has_changed = true;
  --filled_cells_;
  return cell.place;
}

void PlaceIndex::for_each(const std::function<void(Digest, std::uint64_t)>& visit) {
  for (std::uint64_t number = 0; number < bucket_count_; ++number) {
    for (const Cell& cell : load(number).cells) {
      if (cell.state == Cell::State::filled) visit(cell.key, cell.place);
    }
  }
}

// The new table is a quarter full, and has no emptied cells.
void PlaceIndex::rebuild() {
  PlaceIndex next(memory_bytes_, 1 + 4 * filled_cells_ / cells_per_bucket);
  for_each([&](Digest key, std::uint64_t place) { next.set(key, place); });
  *this = std::move(next);
}

}  // namespace rdbkit
