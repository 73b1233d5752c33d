#include "lib/analysis/memory/memory_model.hpp"

#include <cmath>

namespace rdbkit {
namespace {

constexpr std::uint64_t pointer = 8;
constexpr std::uint64_t object_size = 16;     // Type, encoding, access time, reference count, pointer.
constexpr std::uint64_t dict_entry = 24;      // Key, value, next.
constexpr std::uint64_t skiplist_node = 24;   // Member, score, previous.
constexpr std::uint64_t skiplist_level = 16;  // Next, span.
constexpr std::uint64_t place_in_index = 5;   // Of a field or a hash, among those whose times differ.

// The objects for these exist before any key does.
bool is_shared_integer(Element value) {
  const std::int64_t integer = canonical_integer(value).value_or(-1);
  return integer >= 0 && integer < 10'000;
}

std::uint64_t rounded(double bytes) { return static_cast<std::uint64_t>(std::llround(bytes)); }

}  // namespace

MemoryModel::MemoryModel(const Release* writer, Allocator allocator)
    : release_(writer != nullptr ? *writer : reference_release()), allocator_(allocator) {
  constexpr std::uint64_t max_remembered = 256;
  for (std::uint64_t size = 0; size < max_remembered; ++size)
    mean_skiplist_nodes_.push_back(mean_skiplist_node(size));
}

// A node's height is drawn at random: it rises each further level with a chance of one in four.
double MemoryModel::mean_skiplist_node(std::uint64_t without_levels) const {
  if (without_levels < mean_skiplist_nodes_.size()) return mean_skiplist_nodes_[without_levels];
  constexpr unsigned likely_levels = 12;
  double mean = 0;
  double chance = 0.75;
  for (unsigned levels = 1; levels <= likely_levels; ++levels, chance /= 4)
    mean += chance * static_cast<double>(allocation(without_levels + levels * skiplist_level));
  return mean;
}

double MemoryModel::skiplist_member(Element element) const {
  if (!has(Feature::member_in_skiplist_node))
    return mean_skiplist_nodes_[skiplist_node] + static_cast<double>(member(element));
  // Valkey has a byte for the size of the string's header.
  return mean_skiplist_node(skiplist_node - pointer + (release_.is_valkey() ? 1 : 0) +
                            string_size(text_size(element)));
}

std::uint64_t MemoryModel::embedded_string_size(std::uint64_t length) const {
  return (has(Feature::short_string_headers) ? 3 : 8) + length + 1;
}

std::uint64_t MemoryModel::string_object(Element value, bool may_be_shared) const {
  if (canonical_integer(value)) return may_be_shared && is_shared_integer(value) ? 0 : allocation(object_size);
  return text_object(value.bytes().size());
}

std::uint64_t MemoryModel::text_object(std::uint64_t length) const {
  return release_.embstr.holds(length, 0, false) ? allocation(object_size + embedded_string_size(length))
                                                 : allocation(object_size) + string(length);
}

// object, [expiry], size of the name's header:u8, name
std::uint64_t MemoryModel::object_with_key(const Record& record) const {
  const bool has_room_for_expiry = record.expires_at_ms || record.name.size() >= 128;
  return object_size + (has_room_for_expiry ? sizeof(UnixMs) : 0) + 1 + string_size(record.name.size());
}

std::uint64_t MemoryModel::keyspace_entries(const Record& record) const {
  const std::uint64_t expiry = record.expires_at_ms ? allocation(dict_entry) : 0;
  if (has(Feature::key_in_entry)) return allocation(2 * pointer + 1 + string_size(record.name.size())) + expiry;
  return allocation(dict_entry) + string(record.name.size()) + expiry;
}

std::uint64_t MemoryModel::key(const Record& record) const {
  return has(Feature::key_in_object) ? allocation(object_with_key(record))
                                     : keyspace_entries(record) + allocation(object_size);
}

std::uint64_t MemoryModel::string_key(const Record& record, Element value) const {
  if (!canonical_integer(value)) return text_key(record, value.bytes().size());
  // A server that saves access times evicts by them, and so needs an object for each key.
  const bool may_be_shared = !record.idle_s && !record.frequency;
  return has(Feature::key_in_object) ? key(record) : keyspace_entries(record) + string_object(value, may_be_shared);
}

std::uint64_t MemoryModel::text_key(const Record& record, std::uint64_t length) const {
  if (!has(Feature::key_in_object)) return keyspace_entries(record) + text_object(length);
  if (!release_.embstr.holds(length, record.name.size(), record.expires_at_ms.has_value()))
    return key(record) + string(length);
  const std::uint64_t value = embedded_string_size(length);
  return allocation(object_with_key(record) +
                    (has(Feature::value_over_pointer) ? std::max(value, pointer) - pointer : value));
}

std::uint64_t MemoryModel::keyspace_table(std::uint64_t keys) const {
  if (keys == 0) return 0;
  // Entries are charged to their keys.
  const bool is_bare = has(Feature::key_in_object);
  return tables_.bytes(tables_.sized_for(keys), is_bare ? keys : 0, !is_bare);
}

std::uint64_t MemoryModel::table_head(Type type) const {
  if (has(Feature::bucket_tables))
    return allocation(type == Type::hash && has(Feature::value_over_pointer) ? 96 : 80);
  if (!has(Feature::small_structures)) return allocation(96);
  return allocation(has(Feature::counts_own_bytes) && type != Type::zset ? 64 : 56);
}

std::uint64_t MemoryModel::field(Element name, Element value, bool expires) const {
  if (!has(Feature::value_in_field)) {
    constexpr std::uint64_t expiry_with_flags = 18;
    return (expires ? allocation(expiry_with_flags + string_size(text_size(name))) : member(name)) + member(value);
  }
  constexpr std::uint64_t largest_in_one_piece = 128;
  const std::uint64_t expiry = !expires ? 0 : release_.is_valkey() ? sizeof(UnixMs) : element_expiry;
  const std::uint64_t flagged_name = expiry + growable_string_size(text_size(name));
  const std::uint64_t whole =
      (expires ? flagged_name : string_size(text_size(name))) + embedded_string_size(text_size(value));
  return whole <= largest_in_one_piece ? allocation(whole) : allocation(flagged_name + pointer) + member(value);
}

std::uint64_t MemoryModel::set_table(std::uint64_t members) const {
  return table_head(Type::set) +
         tables_.bytes(tables_.sized_for(members), members, !has(Feature::bare_set_members));
}

std::uint64_t MemoryModel::hash_table(std::uint64_t fields, const HashShape& shape,
                                      bool is_short_enough_to_pack) const {
  const bool expires = shape.expiries.count > 0;
  TableShape table = tables_.sized_for(fields);
  if (is_short_enough_to_pack && shape.before_long && !(expires && release_.is_valkey()))
    table = tables_.after_unpacking(fields, *shape.before_long);
  if (!is_short_enough_to_pack && expires && !release_.is_valkey()) table = tables_.after_growing(fields);
  const std::uint64_t items = tables_.bytes(table, fields, !has(Feature::value_in_field));
  if (!expires) return table_head(Type::hash) + items;
  return allocation(96) + items + (release_.is_valkey() ? valkey_expiry_index(shape) : expiry_index(shape));
}

std::uint64_t MemoryModel::packed_hash_with_expiries() const {
  return allocation(has(Feature::key_in_object) ? 24 : 32) + place_in_index;
}

// Up to 16 fields are only chained. More are cut into such segments, which a tree finds by time.
std::uint64_t MemoryModel::expiry_index(const HashShape& shape) const {
  constexpr double segment = 16;
  const auto fields = static_cast<double>(shape.expiries.count);
  if (fields <= segment) return place_in_index;
  const double times = shape.expiries.span_ms() + 1;
  constexpr double with_one_time = 1.5;
  const double with_own_times = has(Feature::leafless_id_trees) ? 3.6 : place_in_index;
  return place_in_index + rounded(fields * (with_one_time + (with_own_times - with_one_time) *
                                                                std::min(1.0, times * segment / fields)));
}

void MemoryModel::note_expiry(HashShape& shape, UnixMs time) const {
  constexpr UnixMs window_ms = 8192;
  constexpr std::size_t max_windows = 1 << 16;
  shape.expiries.add(time);
  if (release_.is_valkey() && (shape.windows.size() < max_windows || shape.windows.contains(time / window_ms)))
    shape.windows[time / window_ms].add(time);
}

// A vector, or a tree with one for each window. A window that is full is split, or at 16 ms becomes a table.
std::uint64_t MemoryModel::valkey_expiry_index(const HashShape& shape) const {
  constexpr std::uint64_t place_in_database = 12;
  constexpr std::uint64_t longest_vector = 127;
  constexpr double narrowest_window_ms = 16;
  constexpr double field_in_split_window = 9.5;
  const auto vector_of = [&](std::uint64_t fields) {
    return fields == 1 ? 0 : allocation(pointer + pointer * fields);
  };
  if (shape.expiries.count <= longest_vector) return place_in_database + vector_of(shape.expiries.count);

  // Its leaf, the run of the time's last byte, and in a fork a byte and a pointer, with the allocator's rounding.
  const std::uint64_t window_in_tree = 2 * allocation(2 * pointer) + 11;
  std::uint64_t bytes = 0;
  std::uint64_t fields_seen = 0;
  for (const auto& [start, window] : shape.windows) {
    fields_seen += window.count;
    bytes += window_in_tree;
    if (window.count <= longest_vector) {
      bytes += vector_of(window.count);
    } else if (window.span_ms() < narrowest_window_ms) {
      bytes += table_head(Type::set) + tables_.bytes(tables_.after_growing(window.count), window.count, false);
    } else {
      bytes += rounded(field_in_split_window * static_cast<double>(window.count));
    }
  }
  return place_in_database + rounded(static_cast<double>(bytes) * static_cast<double>(shape.expiries.count) /
                                     static_cast<double>(fields_seen));
}

// A pair of pointers, to a table from member to score and to the list, whose head is a node with all the levels.
std::uint64_t MemoryModel::skiplist(std::uint64_t members) const {
  const bool is_bare = has(Feature::member_in_skiplist_node);
  const std::uint64_t counts =
      is_bare && release_.is_valkey() ? 0 : allocation(has(Feature::counts_own_bytes) ? 40 : 32);
  const std::uint64_t list = counts + allocation(skiplist_node + skiplist_levels() * skiplist_level);
  return allocation(2 * pointer) + table_head(Type::zset) +
         tables_.bytes(tables_.sized_for(members), members, !is_bare) + list;
}

std::uint64_t MemoryModel::linked_list(std::uint64_t items) const {
  return allocation(48) + items * allocation(3 * pointer);
}

std::uint64_t MemoryModel::quicklist(std::uint64_t nodes, std::uint64_t bytes_in_nodes) const {
  if (has(Feature::bare_small_lists) && nodes == 1 && bytes_in_nodes <= 8 * kib) return 0;
  return allocation(has(Feature::counts_own_bytes) ? 48 : 40) +
         nodes * allocation(has(Feature::small_structures) ? 40 : 32);
}

}  // namespace rdbkit
