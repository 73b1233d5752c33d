#include "keyspace/store/entry_weight.hpp"

#include "base/numbers.hpp"

namespace rdbkit {
namespace {

// What the containers and the allocator add to each element.
constexpr std::uint64_t table_item_overhead = 140;
constexpr std::uint64_t skiplist_node_overhead = 180;
constexpr std::uint64_t tree_node_overhead = 90;

std::uint64_t storage_weight(const PackedList& packed) { return packed.bytes().size(); }
std::uint64_t storage_weight(const Intset& integers) { return integers.bytes().size(); }

std::uint64_t storage_weight(const HashTable& table) {
  if (table.size() == 0) return 0;
  const auto& [name, value] = table[table.size() / 2];
  return table.size() * (table_item_overhead + name.size() + value.size());
}

std::uint64_t storage_weight(const SortedSet& members) {
  return members.size() * skiplist_node_overhead + members.member_bytes();
}

std::uint64_t storage_weight(const std::list<std::string>& items) {
  return items.empty() ? 0 : items.size() * (tree_node_overhead + items.front().size());
}

std::uint64_t storage_weight(const Quicklist& items) {
  std::uint64_t first_size = 0;
  items.for_each(0, 1, [&](Element item) { first_size = text_size(item); });
  return items.size() * (first_size + 2);
}

std::uint64_t object_weight(const StringObject& string) {
  return string.value().is_integer() ? 0 : string.value().bytes().size();
}

template <typename Collection>
std::uint64_t object_weight(const Collection& collection) {
  return std::visit([](const auto& storage) { return storage_weight(storage); }, collection.storage());
}

}  // namespace

std::uint64_t weight_of(const KeyEntry& entry) {
  std::uint64_t weight = sizeof entry + tree_node_overhead;
  if (const auto* payload = std::get_if<KeyEntry::Payload>(&entry.origin)) weight += payload->body.size();
  if (const auto* record = std::get_if<KeyEntry::HeldRecord>(&entry.origin)) weight += record->bytes.size();
  if (entry.value) weight += std::visit([](const auto& held) { return object_weight(held); }, entry.value->object);
  if (entry.array && entry.array->size() > 0)
    weight += entry.array->size() * (tree_node_overhead + entry.array->slots.begin()->second.size());
  if (!entry.stream) return weight;
  weight += kib + entry.stream->entries.memory_bytes();
  constexpr std::size_t most_groups_counted = 8;
  std::size_t groups = 0;
  for (auto group = entry.stream->groups.begin();
       group != entry.stream->groups.end() && ++groups <= most_groups_counted; ++group)
    weight += group->second.pending().size() * 2 * tree_node_overhead;
  return weight;
}

}  // namespace rdbkit
