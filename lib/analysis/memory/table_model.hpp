// The hash tables of a server, without what their entries point to.
//
//   dict      a pointer for each bucket, and an entry of 24 bytes for each item
//   bare      the same, but a bucket points straight at one of its items, and only the others need a link
//   buckets   Valkey's: 64 bytes hold seven items, and chain to more
#pragma once

#include "lib/snapshot/spec/allocator.hpp"

namespace rdbkit {

// The buckets of a table, and those of an older array whose items have not all been moved.
struct TableShape {
  std::uint64_t buckets = 0;
  std::uint64_t old_buckets = 0;
};

class TableModel {
 public:
  TableModel(const Release& release, Allocator allocator) : release_(release), allocator_(allocator) {}

  // Of a table that was sized ahead.
  TableShape sized_for(std::uint64_t items) const;
  // Of a hash that starts packed, and is unpacked at its first long field, with so many before that.
  TableShape after_unpacking(std::uint64_t fields, std::uint64_t before_long) const;
  // Of one that starts empty.
  TableShape after_growing(std::uint64_t items) const;

  std::uint64_t bytes(TableShape shape, std::uint64_t items, bool has_entries) const;

 private:
  bool has_buckets() const { return release_.has(Feature::bucket_tables); }

  const Release& release_;
  Allocator allocator_;
};

}  // namespace rdbkit
