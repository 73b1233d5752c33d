// Where the record of each key is in the overflow, by the key's digest. It is a hash table with open addressing.
// Memory holds a fixed number of its buckets, and a temporary file the rest. So a look-up costs the same however
// many keys there are.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "lib/base/digest.hpp"
#include "lib/io/file.hpp"

namespace rdbkit {

class PlaceIndex {
 public:
  explicit PlaceIndex(std::uint64_t memory_bytes, std::uint64_t buckets = 16);

  void set(Digest key, std::uint64_t place);
  std::optional<std::uint64_t> take(Digest key);
  // In no order that can be relied on.
  void for_each(const std::function<void(Digest, std::uint64_t place)>& visit);

 private:
  struct Cell {
    enum class State : std::uint64_t { unused, filled, emptied };

    Digest key;
    std::uint64_t place = 0;
    State state = State::unused;
  };
  static constexpr std::size_t cells_per_bucket = 16;
  using Bucket = std::array<Cell, cells_per_bucket>;

  struct CachedBucket {
    std::uint64_t number = 0;
    bool has_changed = false;
    Bucket cells;
  };

  // The key's cell, or else the unused one that it would get. It lasts until the next call.
  std::pair<CachedBucket&, Cell&> find(Digest key);
  CachedBucket& load(std::uint64_t number);
  void write_back(const CachedBucket& bucket);
  void rebuild();

  std::uint64_t memory_bytes_;
  std::uint64_t bucket_count_;
  std::vector<CachedBucket> cache_;  // A bucket's place is its number, modulo the size.
  std::optional<File> file_;
  std::uint64_t used_cells_ = 0;
  std::uint64_t filled_cells_ = 0;
};

}  // namespace rdbkit
