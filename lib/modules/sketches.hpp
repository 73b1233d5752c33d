// The count-min sketch, top-k and t-digest of RedisBloom. U is an unsigned item, D a double and S a string.
//
//   count-min   U width  U depth  U total  S (count:u32)...
//   top-k       U k  U width  U depth  D decay  S (fingerprint:u32 count:u32)...
//               S (fingerprint:u32 size:u32 address:8 count:u32 padding:4)...  (S item and a zero byte)...
//   t-digest    D compression  D min  D max  U capacity  U merged  U unmerged  U compressions  D merged weight
//               D unmerged weight  (D mean)...  (D weight)...
#pragma once

#include <vector>

#include "lib/modules/module_value.hpp"

namespace rdbkit {

// The counters of a count-min sketch or a top-k.
struct SketchCells {
  std::uint64_t width = 0;
  std::uint64_t depth = 0;
  std::uint64_t bytes = 0;
  std::uint64_t hash = 0;
};

struct CountMin {
  SketchCells cells;
  std::uint64_t total = 0;
};

struct TopK {
  static constexpr std::size_t entry_size = 24;

  struct Entry {
    std::string item;
    std::uint32_t count = 0;  // 0 for a free place.
  };

  SketchCells cells;
  double decay = 0;
  std::vector<Entry> heap;
};

struct TDigest {
  double compression = 0;
  double min = 0;
  double max = 0;
  std::uint64_t capacity = 0;
  std::uint64_t unmerged = 0;
  std::uint64_t compressions = 0;
  double observations = 0;
  std::vector<double> means;
  std::vector<double> weights;
};

// Nothing if the items are no whole value.
std::optional<CountMin> read_count_min(ItemCursor items);
std::optional<TopK> read_top_k(ItemCursor items);
std::optional<TDigest> read_t_digest(ItemCursor items);

}  // namespace rdbkit
