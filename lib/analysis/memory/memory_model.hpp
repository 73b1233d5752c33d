// The bytes that each structure of a 64-bit server takes. docs/memory.md says how far this was checked.
//
// Sizes are rounded up as by the allocator. The model of a release that was not measured is put together from
// those of its neighbours, by when each structure changed.
#pragma once

#include <map>
#include <vector>

#include <rdbkit/record.hpp>

#include "lib/analysis/memory/table_model.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/spec/allocator.hpp"
#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

// What the memory of a hash depends on, beyond the sizes of its fields.
struct HashShape {
  struct Times {
    void add(UnixMs time) {
      earliest = std::min(earliest, time);
      latest = std::max(latest, time);
      ++count;
    }
    double span_ms() const { return static_cast<double>(latest) - static_cast<double>(earliest); }

    std::uint64_t count = 0;
    UnixMs earliest = INT64_MAX;
    UnixMs latest = INT64_MIN;
  };

  std::optional<std::uint64_t> before_long;  // The fields before the first that is too long to pack.
  Times expiries;
  std::map<UnixMs, Times> windows;  // Those by Valkey's windows of time, as far as there is room here.
};

class MemoryModel {
 public:
  // The time, and a link among the elements that expire near it.
  static constexpr std::uint64_t element_expiry = 16;

  MemoryModel(const Release* writer, Allocator allocator);

  const Release& release() const { return release_; }
  std::uint64_t allocation(std::uint64_t size) const { return allocated_size(allocator_, size); }
  std::uint64_t string(std::uint64_t length) const { return allocation(string_size(length)); }

  // A key's name, its entries in the keyspace and the header of its value. For a string, the value too.
  std::uint64_t key(const Record& record) const;
  std::uint64_t string_key(const Record& record, Element value) const;
  // The same for a value of this length that is no integer.
  std::uint64_t text_key(const Record& record, std::uint64_t length) const;
  // What one of a database's two tables, of keys and of expiries, takes beyond the entries that keys are charged.
  std::uint64_t keyspace_table(std::uint64_t keys) const;

  // One element of an unpacked collection.
  std::uint64_t member(Element element) const {
    return has(Feature::members_as_strings) ? string(text_size(element)) : string_object(element, true);
  }
  // With its node, on average.
  double skiplist_member(Element element) const;
  std::uint64_t field(Element name, Element value, bool expires) const;

  void note_expiry(HashShape& shape, UnixMs time) const;

  // What holds so many of those elements together.
  std::uint64_t set_table(std::uint64_t members) const;
  std::uint64_t hash_table(std::uint64_t fields, const HashShape& shape, bool is_short_enough_to_pack) const;
  std::uint64_t packed_hash_with_expiries() const;
  std::uint64_t skiplist(std::uint64_t members) const;
  std::uint64_t linked_list(std::uint64_t items) const;
  std::uint64_t quicklist(std::uint64_t nodes, std::uint64_t bytes_in_nodes) const;

 private:
  bool has(Feature feature) const { return release_.has(feature); }
  unsigned skiplist_levels() const { return has(Feature::tall_skiplists) ? 64 : 32; }

  // An sds: a header that is as wide as the length needs, the bytes, and a zero.
  std::uint64_t string_size(std::uint64_t length) const {
    if (!has(Feature::short_string_headers)) return 8 + length + 1;
    return length > 0 && length < 32 ? length + 2 : growable_string_size(length);
  }
  // Without the header of one byte, which has no room for a capacity or for flags.
  std::uint64_t growable_string_size(std::uint64_t length) const {
    const bool is_fitted = has(Feature::fitted_string_headers);
    return (length <= (is_fitted ? 252 : 255) ? 3U : length <= (is_fitted ? 65530 : 65535) ? 5U : 9U) + length + 1;
  }
  std::uint64_t embedded_string_size(std::uint64_t length) const;
  std::uint64_t text_object(std::uint64_t length) const;
  std::uint64_t string_object(Element value, bool may_be_shared) const;
  std::uint64_t object_with_key(const Record& record) const;
  std::uint64_t keyspace_entries(const Record& record) const;
  std::uint64_t table_head(Type type) const;
  double mean_skiplist_node(std::uint64_t without_levels) const;
  std::uint64_t expiry_index(const HashShape& shape) const;
  std::uint64_t valkey_expiry_index(const HashShape& shape) const;

  const Release& release_;
  Allocator allocator_;

  TableModel tables_{release_, allocator_};
  std::vector<double> mean_skiplist_nodes_;  // By their size without the levels.
};

}  // namespace rdbkit
