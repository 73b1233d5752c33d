#include "lib/snapshot/encode/layout_choice.hpp"

#include <array>

namespace rdbkit {
namespace {

// The layouts of one type, in the order that servers prefer them.
std::span<const Layout> candidates(Type type, bool with_expiry) {
  static constexpr std::array list = {Layout::quicklist_listpacks, Layout::quicklist_ziplists, Layout::list_ziplist,
                                      Layout::list};
  static constexpr std::array set = {Layout::set_intset, Layout::set_listpack, Layout::set};
  static constexpr std::array zset = {Layout::zset_listpack, Layout::zset_ziplist, Layout::zset,
                                      Layout::zset_text_scores};
  static constexpr std::array hash = {Layout::hash_listpack, Layout::hash_ziplist, Layout::hash_zipmap,
                                      Layout::hash};
  static constexpr std::array expiring_hash = {Layout::hash_listpack_expiring, Layout::hash_expiring,
                                               Layout::hash_expiring_valkey};
  static constexpr std::array array = {Layout::array};
  switch (type) {
    case Type::list: return list;
    case Type::set: return set;
    case Type::zset: return zset;
    case Type::hash: return with_expiry ? std::span<const Layout>(expiring_hash) : hash;
    default: return array;
  }
}

bool can_hold(Layout layout, const CollectionBuffer& collection, const Release& release) {
  const CollectionBuffer::Measures& measures = collection.measures();
  const Encoding encoding = value_type(layout).encoding;
  if (!release.has(layout)) return false;
  if (!is_one_blob(encoding)) return true;
  // The ziplist encoder uses the integer forms of RDB 6. Servers refuse blobs past 1 GiB.
  if ((encoding == Encoding::ziplist && !release.has(Feature::short_ziplist_integers)) || measures.count == 0 ||
      collection.byte_size() >= gib) {
    return false;
  }
  // In a listpack, an expiry of 0 means none.
  return layout == Layout::set_intset ? measures.all_integers
                                      : layout != Layout::hash_listpack_expiring || measures.earliest_expiry > 0;
}

bool is_within_thresholds(Layout layout, const CollectionBuffer::Measures& measures, const Settings& settings) {
  const ValueType& row = value_type(layout);
  if (!is_one_blob(row.encoding)) return true;
  const Settings::Thresholds maximum = settings.thresholds(row.type, layout == Layout::set_intset);
  return measures.count <= maximum.entries && measures.longest_text <= maximum.value;
}

}  // namespace

Layout choose_layout(Type type, Encoding wanted, const CollectionBuffer& collection, const Release& release,
                     const Settings& settings) {
  const ValueTraits& traits = collection.measures().traits;
  if (traits.expiring_members > 0 && holds_member_expiries(type, traits, release)) return Layout::set_expiring;
  const std::span<const Layout> layouts =
      candidates(type, traits.expiring_fields > field_expiries_lost(traits, release));
  for (const Layout layout : layouts) {
    if (value_type(layout).encoding == wanted && can_hold(layout, collection, release)) return layout;
  }
  for (const Layout layout : layouts) {
    if (can_hold(layout, collection, release) && is_within_thresholds(layout, collection.measures(), settings)) {
      return layout;
    }
  }
  return layouts.back();
}

std::optional<Layout> quicklist_layout(Type type, Encoding wanted, const Release& release) {
  if (type != Type::list || wanted == Encoding::ziplist || wanted == Encoding::linkedlist) return std::nullopt;
  for (const Layout layout : {Layout::quicklist_listpacks, Layout::quicklist_ziplists}) {
    if (release.has(layout)) return layout;
  }
  return std::nullopt;
}

std::optional<Layout> table_layout(Type type, Encoding wanted, const Release& release) {
  if (wanted != Encoding::hashtable && wanted != Encoding::skiplist) return std::nullopt;
  for (const Layout layout : candidates(type, false)) {
    if (value_type(layout).encoding == wanted && release.has(layout)) return layout;
  }
  return std::nullopt;
}

Layout stream_layout(const Release& release) {
  for (const Layout layout : {Layout::stream_5, Layout::stream_4, Layout::stream_3, Layout::stream_2}) {
    if (release.has(layout)) return layout;
  }
  return Layout::stream_1;
}

QuicklistEncoder::Options quicklist_options(const Release& release, const Settings& settings) {
  return {static_cast<int>(std::min<std::int64_t>(settings.list_fill, INT32_MAX)),
          release.has(Layout::quicklist_listpacks), release.has(Feature::early_plain_nodes), release.backlen};
}

}  // namespace rdbkit
