#include "lib/keyspace/store/entry_weight.hpp"

namespace rdbkit {
namespace {

// What the containers and the allocator add to each element.
constexpr std::uint64_t table_item_overhead = 140;
constexpr std::uint64_t skiplist_node_overhead = 180;
constexpr std::uint64_t tree_node_overhead = 90;

std::uint64_t storage_weight(const PackedList& packed) { return packed.bytes().size(); }
std::uint64_t storage_weight(const Intset& integers) { return integers.bytes().size(); }

std::uint64_t storage_weight(const HashTable& table) {
  return table.size() * table_item_overhead + table.text_bytes();
}

std::uint64_t storage_weight(const SortedSet& members) {
  return members.size() * skiplist_node_overhead + members.member_bytes();
}

std::uint64_t object_weight(const ListObject& list) {
  std::uint64_t nodes = list.encoding() == ObjectEncoding::linkedlist ? list.size() : 0;
  if (const auto* quick = std::get_if<Quicklist>(&list.storage())) nodes = quick->node_count();
  return nodes * table_item_overhead + list.item_bytes();
}

std::uint64_t object_weight(const StringObject& string) {
  return string.value().is_integer() ? 0 : string.value().bytes().size();
}

template <typename Collection>
std::uint64_t object_weight(const Collection& collection) {
  const std::uint64_t weight =
      std::visit([](const auto& storage) { return storage_weight(storage); }, collection.storage());
  // At most, each member has an expiry, which is kept with a copy of its name.
  return collection.has_expiries() ? 2 * weight + collection.size() * tree_node_overhead : weight;
}

// The more parts there are to go through, the longer the result is used.
StreamObject::BookkeepingWeight weigh_bookkeeping(const StreamObject& stream) {
  constexpr std::uint64_t parts_per_use = 8;
  std::uint64_t bytes = 0;
  std::uint64_t parts = stream.groups.size() + stream.producers.size();
  for (const auto& [name, group] : stream.groups) {
    bytes += name.size() + sizeof group + (1 + 2 * group.pending().size()) * tree_node_overhead;
    parts += group.consumers.size();
    // Each pending entry has a copy of its consumer's name.
    for (const auto& [consumer, member] : group.consumers)
      bytes += sizeof member + tree_node_overhead + consumer.size() * (1 + member.pending.size());
  }
  for (const auto& [name, producer] : stream.producers)
    bytes += name.size() + kib + producer.requests().size() * table_item_overhead + 2 * producer.text_bytes();
  return {.bytes = bytes, .uses_left = parts / parts_per_use};
}

std::uint64_t stream_weight(StreamObject& stream) {
  if (stream.bookkeeping_weight.uses_left == 0) {
    stream.bookkeeping_weight = weigh_bookkeeping(stream);
  } else {
    --stream.bookkeeping_weight.uses_left;
  }
  return kib + stream.entries.memory_bytes() + stream.bookkeeping_weight.bytes;
}

}  // namespace

std::uint64_t weight_of(KeyEntry& entry) {
  std::uint64_t weight = sizeof entry + tree_node_overhead;
  if (const auto* payload = std::get_if<KeyEntry::Payload>(&entry.origin)) weight += payload->body.size();
  if (const auto* record = std::get_if<KeyEntry::HeldRecord>(&entry.origin)) weight += record->bytes.size();
  if (entry.value) weight += std::visit([](const auto& held) { return object_weight(held); }, entry.value->object);
  if (entry.array) weight += entry.array->size() * tree_node_overhead + entry.array->text_bytes();
  if (entry.stream) weight += stream_weight(*entry.stream);
  return weight;
}

}  // namespace rdbkit
