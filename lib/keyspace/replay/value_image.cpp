#include "lib/keyspace/replay/value_image.hpp"

#include <concepts>
#include <cstring>
#include <list>
#include <type_traits>

#include "lib/snapshot/encode/layout_choice.hpp"

namespace rdbkit {
namespace {

enum class ImageStorage : std::uint8_t { packed, integers, table, skiplist, linked, quicklist };

}  // namespace

class ValueImage::Writer {
 public:
  explicit Writer(Output& out) : out_(out) {}

  void write(const LoadedValue& value) {
    std::visit([&](const auto& object) { write(object); }, value.object);
  }

  void write(const ArrayObject& array) {
    plain(array.insert_position);
    plain(array.size());
    for (const auto& [index, value] : array.slots()) {
      plain(index);
      text(value);
    }
  }

  void write(const StreamObject& stream) {
    plain(stream.entries.nodes_.size());
    for (const StreamEntries::Node& node : stream.entries.nodes_) write(node);
    plain(stream.last_id);
    plain(stream.max_deleted_id);
    plain(stream.entries_added);
    plain(stream.idempotency);
    write_named(stream.groups);
    write_named(stream.producers);
  }

 private:
  template <typename Value>
  void plain(const Value& value) {
    static_assert(std::is_trivially_copyable_v<Value>);
    out_.write({reinterpret_cast<const char*>(&value), sizeof value});
  }

  void text(std::string_view bytes) {
    plain(bytes.size());
    out_.write(bytes);
  }

  template <typename Map>
  void write_named(const Map& items) {
    plain(items.size());
    for (const auto& [name, item] : items) {
      text(name);
      write(item);
    }
  }

  void write(const StringObject& string) {
    Element::Digits digits;
    plain(string.value().is_integer());
    text(string.value().text(digits));
  }

  void write(const ListObject& list) {
    std::visit([&](const auto& storage) { write_storage(storage); }, list.storage());
  }

  // A set, a hash or a sorted set.
  template <std::derived_from<MemberExpiries> Collection>
  void write(const Collection& collection) {
    std::visit([&](const auto& storage) { write_storage(storage); }, collection.storage());
    plain(collection.expiries_.size());
    for (const auto& [member, expiry] : collection.expiries_) {
      text(member);
      plain(expiry);
    }
  }

  void write_storage(const PackedList& packed) {
    plain(ImageStorage::packed);
    text(packed.bytes());
  }

  void write_storage(const Intset& integers) {
    plain(ImageStorage::integers);
    text(integers.bytes());
  }

  void write_storage(const HashTable& table) {
    plain(ImageStorage::table);
    plain(table.size());
    for (std::size_t index = 0; index < table.size(); ++index) {
      text(table[index].first);
      text(table[index].second);
    }
  }

  void write_storage(const SortedSet& members) {
    plain(ImageStorage::skiplist);
    plain(members.size());
    for (const Skiplist::Node* node = members.order().front(); node != nullptr; node = node->next()) {
      plain(node->score());
      text(node->member());
    }
  }

  void write_storage(const std::list<std::string>& items) {
    plain(ImageStorage::linked);
    plain(items.size());
    for (const std::string& item : items) text(item);
  }

  void write_storage(const Quicklist& list) {
    plain(ImageStorage::quicklist);
    plain(list.node_count());
    for (const Quicklist::Node& node : list.nodes_) {
      plain(node.is_plain);
      plain(node.state);
      plain(node.count);
      plain(node.byte_size);
      plain(node.packed.has_value());
      text(node.packed ? node.packed->bytes() : std::string_view(node.bytes));
    }
  }

  void write(const StreamEntries::Node& node) {
    plain(node.items.size());
    for (const StreamEntries::Item& item : node.items) plain(item);
    text(node.bytes);
    plain(node.living);
    plain(node.listpack_size);
  }

  void write(const ConsumerGroup::Member& consumer) {
    plain(consumer.seen_at_ms);
    plain(consumer.active_at_ms);
  }

  void write(const ConsumerGroup& group) {
    plain(group.last_delivered_id);
    plain(group.entries_read);
    write_named(group.consumers);
    plain(group.pending().size());
    for (const auto& [id, delivery] : group.pending()) {
      plain(id);
      plain(delivery.consumer.has_value());
      if (delivery.consumer) text(*delivery.consumer);
      plain(delivery.at_ms);
      plain(delivery.count);
      plain(delivery.release_order);
    }
    plain(group.releases_);
  }

  void write(const StreamProducer& producer) {
    plain(producer.requests().size());
    for (const std::string& request : producer.requests()) {
      plain(producer.find(request).value_or(StreamId()));
      text(request);
    }
  }

  Output& out_;
};

class ValueImage::Reader {
 public:
  Reader(Input& input, const EncodingRules& rules) : input_(input), rules_(rules) {}

  StringObject string() {
    const bool is_integer = plain<bool>();
    return is_integer ? StringObject(rules_, text()) : StringObject::of_text(rules_, std::string(text()));
  }

  ListObject list() {
    ListObject list(rules_);
    const auto storage = plain<ImageStorage>();
    if (storage == ImageStorage::packed) {
      list.storage_ = packed();
    } else if (storage == ImageStorage::quicklist) {
      list.storage_ = quicklist();
    } else {
      list.storage_ = std::list<std::string>();
      repeat([&] { list.push_back(text()); });
    }
    return list;
  }

  SetObject set() {
    SetObject set(rules_);
    const auto storage = plain<ImageStorage>();
    if (storage == ImageStorage::packed) {
      set.storage_ = packed();
    } else if (storage == ImageStorage::integers) {
      set.storage_ = Intset(text());
    } else {
      set.storage_ = table();
    }
    read_expiries(set);
    return set;
  }

  HashObject hash() {
    HashObject hash(rules_);
    if (plain<ImageStorage>() == ImageStorage::packed) {
      hash.storage_ = packed();
    } else {
      hash.storage_ = table();
    }
    read_expiries(hash);
    return hash;
  }

  ZsetObject zset() {
    ZsetObject zset(rules_);
    if (plain<ImageStorage>() == ImageStorage::packed) {
      zset.storage_ = packed();
    } else {
      zset.storage_ = SortedSet();
      repeat([&] {
        const auto score = plain<double>();
        zset.set(text(), score);
      });
    }
    read_expiries(zset);
    return zset;
  }

  ArrayObject array() {
    ArrayObject array;
    read(array.insert_position);
    repeat([&] {
      const auto index = plain<std::uint64_t>();
      array.set(index, std::string(text()));
    });
    return array;
  }

  StreamObject stream() {
    StreamObject stream(rules_);
    repeat([&] { stream.entries.add_node(stream_node()); });
    read(stream.last_id);
    read(stream.max_deleted_id);
    read(stream.entries_added);
    read(stream.idempotency);
    repeat([&] { read_group(stream.groups[std::string(text())]); });
    repeat([&] { read_producer(stream.producers[std::string(text())]); });
    return stream;
  }

 private:
  template <typename Value>
  void read(Value& value) {
    std::memcpy(&value, input_.take(sizeof value, "part of a value").data(), sizeof value);
  }

  template <typename Value>
  Value plain() {
    Value value{};
    read(value);
    return value;
  }

  // It lasts until the next read.
  std::string_view text() { return input_.take(plain<std::size_t>(), "text of a value"); }

  template <typename ReadOne>
  void repeat(const ReadOne& read_one) {
    for (auto count = plain<std::size_t>(); count > 0; --count) read_one();
  }

  PackedList packed() {
    if (rules_->release.has(Layout::hash_listpack)) return Listpack(text(), rules_->release.backlen);
    return Ziplist(text());
  }

  HashTable table() {
    HashTable table;
    repeat([&] {
      const std::string name(text());
      table.set(name, text());
    });
    return table;
  }

  Quicklist quicklist() {
    Quicklist list(quicklist_options(rules_->release, rules_->settings),
                   static_cast<std::size_t>(rules_->settings.list_compress_depth));
    repeat([&] {
      Quicklist::Node& node = list.nodes_.emplace_back();
      read(node.is_plain);
      read(node.state);
      read(node.count);
      read(node.byte_size);
      if (plain<bool>()) {
        node.packed = list.new_packed(text());
      } else {
        node.bytes = text();
      }
      list.size_ += node.count;
      list.node_bytes_ += node.byte_size;
    });
    return list;
  }

  void read_expiries(MemberExpiries& expiries) {
    repeat([&] {
      const std::string member(text());
      expiries.set_expiry(member, plain<UnixMs>());
    });
  }

  StreamEntries::Node stream_node() {
    StreamEntries::Node node;
    node.items.resize(plain<std::size_t>());
    for (StreamEntries::Item& item : node.items) read(item);
    node.bytes = text();
    read(node.living);
    read(node.listpack_size);
    return node;
  }

  void read_group(ConsumerGroup& group) {
    read(group.last_delivered_id);
    read(group.entries_read);
    repeat([&] {
      ConsumerGroup::Member& consumer = group.consumers[std::string(text())];
      read(consumer.seen_at_ms);
      read(consumer.active_at_ms);
    });
    repeat([&] {
      const auto id = plain<StreamId>();
      const bool has_consumer = plain<bool>();
      ConsumerGroup::Delivery& delivery = has_consumer ? group.assign(id, text()) : group.release(id);
      read(delivery.at_ms);
      read(delivery.count);
      read(delivery.release_order);
    });
    read(group.releases_);
  }

  void read_producer(StreamProducer& producer) {
    repeat([&] {
      const auto entry = plain<StreamId>();
      producer.add(text(), entry, UINT64_MAX);
    });
  }

  Input& input_;
  const EncodingRules& rules_;
};

// Nothing lapses in a replay, so a value has no such elements to keep.
void ValueImage::write(Output& out, const KeyEntry& entry) {
  Writer writer(out);
  if (entry.value) writer.write(*entry.value);
  if (entry.stream) writer.write(*entry.stream);
  if (entry.array) writer.write(*entry.array);
}

void ValueImage::read(Input& input, const EncodingRules& rules, KeyEntry& entry) {
  Reader reader(input, rules);
  switch (entry.type) {
    case Type::list: entry.hold(reader.list()); break;
    case Type::set: entry.hold(reader.set()); break;
    case Type::zset: entry.hold(reader.zset()); break;
    case Type::hash: entry.hold(reader.hash()); break;
    case Type::stream: entry.hold(reader.stream()); break;
    case Type::array: entry.hold(reader.array()); break;
    default: entry.hold(reader.string()); break;
  }
}

}  // namespace rdbkit
