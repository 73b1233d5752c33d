// Where the record of each key is in the overflow, by the key's digest. It is a hash table with open addressing, which
// moves to a temporary file when it outgrows its memory. So a look-up costs the same however many keys there are.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "base/digest.hpp"
#include "io/file.hpp"

namespace rdbkit {

class PlaceIndex {
 public:
  explicit PlaceIndex(std::uint64_t memory_bytes, std::uint64_t buckets = 16);

  void set(Digest key, std::uint64_t place);
  std::optional<std::uint64_t> take(Digest key);
  // In no order that can be relied on.
  void for_each(const std::function<void(Digest, std::uint64_t place)>& visit) const;

 private:
  struct Cell {
    enum class State : std::uint64_t { unused, filled, emptied };

    Digest key;
    std::uint64_t place = 0;
    State state = State::unused;
  };
  // What is read at once.
  using Bucket = std::array<Cell, 16>;

  struct Found {
    std::uint64_t bucket;
    std::size_t index;
    Cell cell;
  };

  // The key's cell, or else the unused one that it would get.
  Found find(Digest key) const;
  Bucket read(std::uint64_t bucket) const;
  void write(const Found& found);
  void rebuild();

  std::uint64_t memory_bytes_;
  std::uint64_t bucket_count_;
  std::vector<Bucket> buckets_;  // Empty if they are in the file.
  std::optional<File> file_;
  std::uint64_t used_cells_ = 0;
  std::uint64_t filled_cells_ = 0;
};

}  // namespace rdbkit
