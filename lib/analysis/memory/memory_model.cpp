#include "analysis/memory/memory_model.hpp"

#include <cmath>

namespace rdbkit {
namespace {

constexpr std::uint64_t pointer = 8;
constexpr std::uint64_t object = 16;             // Type, encoding, access time, reference count, pointer.
constexpr std::uint64_t dict_entry = 24;         // Key, value, next.
constexpr std::uint64_t skiplist_node = 24;      // Member, score, previous.
constexpr std::uint64_t skiplist_level = 16;     // Next, span.
constexpr std::uint64_t cache_line_bucket = 64;  // Seven pointers, and a byte of hash for each.

// The objects for these exist before any key does.
bool is_shared_integer(Element value) {
  const std::int64_t integer = canonical_integer(value).value_or(-1);
  return integer >= 0 && integer < 10'000;
}

std::uint64_t rounded(double bytes) { return static_cast<std::uint64_t>(std::llround(bytes)); }

// Valkey's tables. A bucket that is given more than seven entries chains to a further one.
std::uint64_t cache_line_buckets(std::uint64_t entries) {
  if (entries <= 7) return 1;
  const auto buckets = static_cast<double>(std::bit_ceil((entries * 5 + 31) / 32));
  const double load = static_cast<double>(entries) / buckets;
  double chance_of_count = std::exp(-load);
  double chance_of_more = 1 - chance_of_count;
  for (int count = 1; count <= 7; ++count) {
    chance_of_count *= load / count;
    chance_of_more -= chance_of_count;
  }
  return rounded(buckets * (1 + chance_of_more));
}

std::uint64_t chained_buckets(std::uint64_t entries) { return std::bit_ceil(std::max<std::uint64_t>(entries, 4)); }

}  // namespace

MemoryModel::MemoryModel(const Release* writer, Allocator allocator)
    : release_(writer != nullptr ? *writer : reference_release()), allocator_(allocator) {
  // A node's height is drawn at random: it rises each further level with a chance of one in four.
  double chance = 0.75;
  for (unsigned levels = 1; levels <= skiplist_levels(); ++levels, chance /= 4) {
    mean_skiplist_node_ += chance * static_cast<double>(allocation(skiplist_node + levels * skiplist_level));
  }
}

std::uint64_t MemoryModel::embedded_string_size(std::uint64_t length) const {
  return (has(Feature::short_string_headers) ? 3 : 8) + length + 1;
}

std::uint64_t MemoryModel::string_object(Element value, bool may_be_shared) const {
  if (canonical_integer(value)) return may_be_shared && is_shared_integer(value) ? 0 : allocation(object);
  return text_object(value.bytes().size());
}

std::uint64_t MemoryModel::text_object(std::uint64_t length) const {
  return release_.embstr.holds(length, 0, false) ? allocation(object + embedded_string_size(length))
                                                 : allocation(object) + string(length);
}

// object, [expiry], size of the name's header:u8, name
std::uint64_t MemoryModel::object_with_key(const Record& record) const {
  return object + (record.expires_at_ms ? sizeof(UnixMs) : 0) + 1 + string_size(record.name.size());
}

std::uint64_t MemoryModel::keyspace_entries(const Record& record) const {
  const std::uint64_t expiry = record.expires_at_ms ? allocation(dict_entry) : 0;
  if (has(Feature::key_in_entry)) return allocation(2 * pointer + 1 + string_size(record.name.size())) + expiry;
  return allocation(dict_entry) + string(record.name.size()) + expiry;
}

std::uint64_t MemoryModel::key(const Record& record) const {
  return has(Feature::key_in_object) ? allocation(object_with_key(record))
                                     : keyspace_entries(record) + allocation(object);
}

std::uint64_t MemoryModel::string_key(const Record& record, Element value) const {
  if (!canonical_integer(value)) return text_key(record, value.bytes().size());
  // A server that saves access times evicts by them, and so needs an object for each key.
  const bool may_be_shared = !record.idle_s && !record.frequency;
  return has(Feature::key_in_object) ? key(record) : keyspace_entries(record) + string_object(value, may_be_shared);
}

std::uint64_t MemoryModel::text_key(const Record& record, std::uint64_t length) const {
  if (!has(Feature::key_in_object)) return keyspace_entries(record) + text_object(length);
  return release_.embstr.holds(length, record.name.size(), record.expires_at_ms.has_value())
             ? allocation(object_with_key(record) + embedded_string_size(length))
             : key(record) + string(length);
}

std::uint64_t MemoryModel::buckets(std::uint64_t entries) const {
  return has(Feature::bucket_tables) ? cache_line_bucket * cache_line_buckets(entries)
                                     : allocation(pointer * chained_buckets(entries));
}

// Where entries have no values, a bucket points straight at one of its keys, and only the others need a link.
std::uint64_t MemoryModel::links_without_values(std::uint64_t entries) const {
  if (has(Feature::bucket_tables)) return 0;
  const auto count = static_cast<double>(entries);
  const auto bucket_count = static_cast<double>(chained_buckets(entries));
  const double buckets_in_use = bucket_count * (1 - std::pow(1 - 1 / bucket_count, count));
  return rounded((count - buckets_in_use) * static_cast<double>(allocation(2 * pointer)));
}

std::uint64_t MemoryModel::keyspace_table(std::uint64_t keys) const {
  if (keys == 0) return 0;
  return buckets(keys) + (has(Feature::key_in_object) ? links_without_values(keys) : 0);
}

std::uint64_t MemoryModel::table(std::uint64_t entries, bool has_values) const {
  return allocation(has(Feature::small_structures) ? 56 : 96) + buckets(entries) +
         (has_values && !has(Feature::bucket_tables) ? entries * allocation(dict_entry)
                                                     : links_without_values(entries));
}

std::uint64_t MemoryModel::field(Element name, Element value, bool expires) const {
  if (!expires && !has(Feature::value_in_field)) return member(name) + member(value);
  const std::uint64_t head = string_size(text_size(name)) + (expires ? element_expiry : 0);
  const std::uint64_t whole = head + embedded_string_size(text_size(value));
  if (has(Feature::value_in_field) && whole <= 128) return allocation(whole);
  return allocation(head + (has(Feature::value_in_field) ? pointer : 0)) + member(value);
}

std::uint64_t MemoryModel::set_table(std::uint64_t members) const {
  return table(members, !has(Feature::bare_set_members));
}

std::uint64_t MemoryModel::hash_table(std::uint64_t fields) const {
  return table(fields, !has(Feature::value_in_field));
}

// A pair of pointers, to a table from member to score and to the list, whose head is a node with all the levels.
std::uint64_t MemoryModel::skiplist(std::uint64_t members) const {
  const std::uint64_t list = allocation(32) + allocation(skiplist_node + skiplist_levels() * skiplist_level);
  return allocation(2 * pointer) + table(members, !has(Feature::member_in_skiplist_node)) + list +
         rounded(static_cast<double>(members) * mean_skiplist_node_);
}

std::uint64_t MemoryModel::linked_list(std::uint64_t items) const {
  return allocation(48) + items * allocation(3 * pointer);
}

std::uint64_t MemoryModel::quicklist(std::uint64_t nodes, std::uint64_t bytes_in_nodes) const {
  if (has(Feature::bare_small_lists) && nodes == 1 && bytes_in_nodes <= 8 * kib) return 0;
  return allocation(40) + nodes * allocation(has(Feature::small_structures) ? 40 : 32);
}

}  // namespace rdbkit
