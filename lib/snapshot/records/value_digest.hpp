#pragma once

#include <vector>

#include <rdbkit/record.hpp>

#include "lib/base/digest.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

// A digest of what the current record holds, apart from its name and its own expiry. It is the same for the same
// data in any encoding, release or element order. Only a stream's bookkeeping, which versions store differently,
// can make it differ for data that is the same.
Digest digest_of_value(const Record& record, RecordReader& reader, bool with_field_expiries = true);

// The same for a worker, which may be given only a part of a long value. The value's digest is the sum of its parts'.
struct PartDigest {
  Digest sum;
  bool is_last = true;
  // Whether any other digest means other data. Not so for a HyperLogLog, a stream or a module value.
  bool is_exact = true;
  std::uint64_t list_items = 0;
  // A later part of a list does not know where in it its items stand, so they are not yet in the sum.
  std::vector<Digest> unplaced_items;

  // In the order of the parts.
  void add(const PartDigest& later);
  // For a caller that wants the key's own expiry to count.
  void add_expiry(UnixMs expires_at_ms);
};
PartDigest digest_of_part(const Record& record, RecordReader& reader, bool with_field_expiries);

}  // namespace rdbkit
