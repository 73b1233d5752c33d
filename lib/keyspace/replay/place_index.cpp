#include "keyspace/replay/place_index.hpp"

#include <unistd.h>

#include "base/fail.hpp"

namespace rdbkit {

PlaceIndex::PlaceIndex(std::uint64_t memory_bytes, std::uint64_t buckets)
    : memory_bytes_(memory_bytes), bucket_count_(buckets) {
  if (buckets * sizeof(Bucket) <= memory_bytes) {
    buckets_.resize(buckets);
  } else {
    file_ = File::temporary();
  }
}

// What has never been written of the file counts as zeros, which are unused cells.
PlaceIndex::Bucket PlaceIndex::read(std::uint64_t bucket) const {
  if (!file_) return buckets_[bucket];
  Bucket cells;
  file_->read_at(bucket * sizeof cells, reinterpret_cast<char*>(cells.data()), sizeof cells);
  return cells;
}

void PlaceIndex::write(const Found& found) {
  if (!file_) {
    buckets_[found.bucket][found.index] = found.cell;
    return;
  }
  const auto offset = static_cast<off_t>(found.bucket * sizeof(Bucket) + found.index * sizeof(Cell));
  if (::pwrite(file_->descriptor(), &found.cell, sizeof(Cell), offset) != sizeof(Cell))
    fail_system(file_->name(), "write");
}

PlaceIndex::Found PlaceIndex::find(Digest key) const {
  for (std::uint64_t bucket = key.low % bucket_count_;; bucket = (bucket + 1) % bucket_count_) {
    const Bucket cells = read(bucket);
    for (std::size_t index = 0; index < cells.size(); ++index) {
      if (cells[index].state == Cell::State::unused || cells[index].key == key)
        return {bucket, index, cells[index]};
    }
  }
}

void PlaceIndex::set(Digest key, std::uint64_t place) {
  Found found = find(key);
  if (found.cell.state == Cell::State::unused) ++used_cells_;
  if (found.cell.state != Cell::State::filled) ++filled_cells_;
  found.cell = {key, place, Cell::State::filled};
  write(found);
  if (4 * used_cells_ > 3 * bucket_count_ * Bucket().size()) rebuild();
}

std::optional<std::uint64_t> PlaceIndex::take(Digest key) {
  Found found = find(key);
  if (found.cell.state != Cell::State::filled) return std::nullopt;
  found.cell.state = Cell::State::emptied;
  write(found);
  --filled_cells_;
  return found.cell.place;
}

void PlaceIndex::for_each(const std::function<void(Digest, std::uint64_t)>& visit) const {
  for (std::uint64_t bucket = 0; bucket < bucket_count_; ++bucket) {
    for (const Cell& cell : read(bucket)) {
      if (cell.state == Cell::State::filled) visit(cell.key, cell.place);
    }
  }
}

// The new table is a quarter full, and has no emptied cells.
void PlaceIndex::rebuild() {
  PlaceIndex next(memory_bytes_, 1 + 4 * filled_cells_ / Bucket().size());
  for_each([&](Digest key, std::uint64_t place) { next.set(key, place); });
  *this = std::move(next);
}

}  // namespace rdbkit
