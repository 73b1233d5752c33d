#include "lib/keyspace/objects/object_source.hpp"

#include "lib/snapshot/encode/dialect_encoder.hpp"

namespace rdbkit {
namespace {

ReadyValue one_blob(Layout layout, std::string_view blob) {
  return {layout, [blob](Output& out, StringWriter& strings) { strings.write(out, blob); }};
}

ReadyValue ready_list(const PackedList& packed) {
  if (!packed.is_listpack()) return one_blob(Layout::list_ziplist, packed.bytes());
  return {Layout::quicklist_listpacks, [&packed](Output& out, StringWriter& strings) {
            write_length(out, 1);
            write_quicklist_node(out, strings, Quicklist::NodeKind::listpack, packed.bytes(), false);
          }};
}

ReadyValue ready_list(const Quicklist& list, const Release& release) {
  return {release.has(Layout::quicklist_listpacks) ? Layout::quicklist_listpacks : Layout::quicklist_ziplists,
          [&list](Output& out, StringWriter& strings) {
            write_length(out, list.node_count());
            list.for_each_node([&](const Quicklist::NodeView& node) {
              write_quicklist_node(out, strings, node.kind, node.bytes, node.is_compressed);
            });
          }};
}

template <typename Held, typename Storage>
const Storage* storage_of(const Object& object) {
  const auto* held = std::get_if<Held>(&object);
  return held == nullptr ? nullptr : std::get_if<Storage>(&held->storage());
}

bool has_expiries(const LoadedValue& value) {
  const auto in_object = [](const auto& held) {
    if constexpr (requires { held.has_expiries(); }) return held.has_expiries();
    return false;
  };
  return !value.lapsed.empty() || std::visit(in_object, value.object);
}

std::optional<ReadyValue> ready_form(const Object& object, const Release& release) {
  if (const auto* list = storage_of<ListObject, Quicklist>(object)) return ready_list(*list, release);
  if (const auto* list = storage_of<ListObject, PackedList>(object)) return ready_list(*list);
  if (const auto* set = storage_of<SetObject, Intset>(object)) return one_blob(Layout::set_intset, set->bytes());
  if (const auto* set = storage_of<SetObject, PackedList>(object))
    return one_blob(Layout::set_listpack, set->bytes());
  if (const auto* zset = storage_of<ZsetObject, PackedList>(object)) {
    return one_blob(zset->is_listpack() ? Layout::zset_listpack : Layout::zset_ziplist, zset->bytes());
  }
  const auto* hash = storage_of<HashObject, PackedList>(object);
  if (hash == nullptr) return std::nullopt;
  return one_blob(hash->is_listpack() ? Layout::hash_listpack : Layout::hash_ziplist, hash->bytes());
}

// For a value that the writer encodes anew.
Encoding encoding_to_keep(const Object& object) {
  if (storage_of<ListObject, std::list<std::string>>(object) != nullptr) return Encoding::linkedlist;
  if (storage_of<ZsetObject, SortedSet>(object) != nullptr) return Encoding::skiplist;
  if (storage_of<HashObject, PackedList>(object) != nullptr) return Encoding::listpack;
  const bool is_table =
      storage_of<SetObject, HashTable>(object) != nullptr || storage_of<HashObject, HashTable>(object) != nullptr;
  return is_table ? Encoding::hashtable : Encoding::automatic;
}

// Unless one of its name has been added since.
void put_back(const LapsedElement& field, const Object& object, ValueVisitor& visitor) {
  const std::string_view name = field.name;
  if (const auto* hash = std::get_if<HashObject>(&object); hash != nullptr && !hash->find(name)) {
    visitor.on_hash_field(name, std::string_view(field.value), field.expires_at_ms);
  } else if (const auto* set = std::get_if<SetObject>(&object); set != nullptr && !set->contains(name)) {
    visitor.on_member_expiry(field.expires_at_ms);
    visitor.on_set_member(name);
  } else if (const auto* zset = std::get_if<ZsetObject>(&object); zset != nullptr && !zset->score(name)) {
    visitor.on_member_expiry(field.expires_at_ms);
    visitor.on_zset_member(name, field.score);
  }
}

}  // namespace

ValueSource source_of(const LoadedValue& value, Record& key, const Release& release, Dialect dialect) {
  key.type = type_of(value.object);
  key.encoding = encoding_to_keep(value.object);
  ValueSource source{[&value](ValueVisitor& visitor) {
    walk(value.object, visitor);
    for (const LapsedElement& field : value.lapsed) put_back(field, value.object, visitor);
  }};
  // An object may have been made by the rules of another release. Ziplists have integer forms that came with RDB 6.
  const Release& maker =
      std::visit([](const ObjectBase& held) -> const Release& { return held.rules()->release; }, value.object);
  if (has_expiries(value)) {
    source.ready = with_dialect_expiries(dialect, key.type, source.read);
  } else if (&maker == &release && release.has(Feature::short_ziplist_integers)) {
    source.ready = ready_form(value.object, release);
  }
  return source;
}

}  // namespace rdbkit
