// The Bloom and cuckoo filters of RedisBloom. U is an unsigned item, D a double and S a string. [2+] is from that
// version on.
//
//   Bloom    U items  U layers  [2+] U options  [4+] U expansion
//            (U capacity  D error  U hashes  D bits per item  [1+] U bits  [1+] U n2  S bitmap  U items)...
//   cuckoo   U layers  U buckets  U items  [4+] U deletions  U bucket size  U max iterations  U expansion
//            ([4+] U buckets  S fingerprints)...
#pragma once

#include <vector>

#include "lib/modules/module_value.hpp"

namespace rdbkit {

struct FilterLayer {
  std::uint64_t bytes = 0;
  std::uint64_t hash = 0;  // Of those, and of its settings.
  std::uint64_t capacity = 0;
  double error = 0;
};

struct BloomFilter {
  std::uint64_t items = 0;
  std::uint64_t options = 0;
  std::optional<std::uint64_t> expansion;  // None if it does not scale.
  std::vector<FilterLayer> layers;
};

struct CuckooFilter {
  std::uint64_t buckets = 0;
  std::uint64_t items = 0;
  std::uint64_t deleted = 0;
  std::uint64_t bucket_size = 2;
  std::uint64_t max_iterations = 20;
  std::uint64_t expansion = 1;
  std::vector<FilterLayer> layers;
};

// Nothing if the items are no whole filter.
std::optional<BloomFilter> read_bloom_filter(ItemCursor items);
std::optional<CuckooFilter> read_cuckoo_filter(ItemCursor items);

}  // namespace rdbkit
