#include "lib/snapshot/encode/collection_encoder.hpp"

#include <algorithm>
#include <cmath>

#include "lib/snapshot/encode/layout_choice.hpp"

namespace rdbkit {
namespace {

using Item = CollectionBuffer::Item;

// 0 for none, which is also what becomes of an expiry that Redis cannot hold.
std::uint64_t redis_expiry(const Item& field) {
  return field.number <= static_cast<std::uint64_t>(latest_field_expiry) ? field.number.value_or(0) : 0;
}

template <typename Less>
const std::vector<Item>& sorted_items(std::vector<Item>& items, Less less) {
  if (!std::is_sorted(items.begin(), items.end(), less)) std::stable_sort(items.begin(), items.end(), less);
  return items;
}

constexpr auto by_score = [](const Item& left, const Item& right) {
  return left.score() != right.score() ? left.score() < right.score() : compare_text(left.name, right.name) < 0;
};

}  // namespace

Element packed_score(double score, const Release& release, DoubleText& digits) {
  // From 7.0 servers store -0 as the integer 0. They all read the text "-0", which loses nothing.
  if (release.has(Feature::integer_packed_scores) && score != 0 && std::fabs(score) <= 0x1p62 &&
      score == std::trunc(score)) {
    return Element(static_cast<std::int64_t>(score));
  }
  return server_score_text(score, release.score_style(), digits);
}

CollectionEncoder::CollectionEncoder(const Release& release, const Settings& settings, StringWriter& strings)
    : release_(release), strings_(strings), listpack_(release.backlen), lists_(release, settings, strings) {}

void CollectionEncoder::write(Output& out, Layout layout, CollectionBuffer& collection) {
  if (layout == Layout::hash_expiring || layout == Layout::hash_listpack_expiring ||
      layout == Layout::set_expiring) {
    out.write_number(collection.measures().earliest_expiry);
  }
  switch (value_type(layout).encoding) {
    case Encoding::ziplist: return strings_.write(out, pack(ziplist_, layout, collection));
    case Encoding::listpack: return strings_.write(out, pack(listpack_, layout, collection));
    case Encoding::intset: return strings_.write(out, pack_integers(collection));
    case Encoding::zipmap:
      zipmap_.clear();
      collection.for_each([&](const Item& field) { zipmap_.append(field.name, field.value); });
      return strings_.write(out, zipmap_.finish());
    case Encoding::quicklist: return write_quicklist(out, collection);
    case Encoding::array: return write_array(out, collection);
    default: return write_plain(out, layout, collection);
  }
}

void CollectionEncoder::write_plain(Output& out, Layout layout, CollectionBuffer& collection) {
  const auto earliest = static_cast<std::uint64_t>(collection.measures().earliest_expiry);
  const bool is_hash = value_type(layout).type == Type::hash;
  write_length(out, collection.measures().count);
  collection.for_each([&](const Item& item) {
    if (layout == Layout::hash_expiring || layout == Layout::set_expiring) {
      write_length(out, item.number == redis_expiry(item) ? redis_expiry(item) - earliest + 1 : 0);
    }
    strings_.write(out, item.name);
    if (is_hash) strings_.write(out, item.value);
    if (layout == Layout::zset_text_scores) write_text_double(out, item.score());
    if (layout == Layout::zset || layout == Layout::hash_expiring_valkey)
      out.write_number(item.number.value_or(UINT64_MAX));
  });
}

std::string_view CollectionEncoder::pack_integers(CollectionBuffer& collection) {
  intset_.clear();
  collection.for_each([&](const Item& item) {
    const Element member = item.name;
    intset_.add(member.is_integer() ? member.integer() : canonical_integer(member).value_or(0));
  });
  return intset_.finish();
}

template <typename Encoder>
std::string_view CollectionEncoder::pack(Encoder& encoder, Layout layout, CollectionBuffer& collection) {
  const Type type = value_type(layout).type;
  encoder.clear();
  if (type == Type::zset) {
    DoubleText digits;
    for (const Item& member : sorted_items(collection.load_all(), by_score)) {
      encoder.append(member.name);
      encoder.append(packed_score(member.score(), release_, digits));
    }
  } else if (layout == Layout::hash_listpack_expiring) {
    // Subtracting 1 wraps "none" round to the end, where it belongs.
    const auto by_expiry = [](const Item& left, const Item& right) {
      return redis_expiry(left) - 1 < redis_expiry(right) - 1;
    };
    for (const Item& field : sorted_items(collection.load_all(), by_expiry)) {
      encoder.append(field.name);
      encoder.append(field.value);
      encoder.append(Element(static_cast<std::int64_t>(redis_expiry(field))));
    }
  } else {
    collection.for_each([&](const Item& item) {
      encoder.append(item.name);
      if (type == Type::hash) encoder.append(item.value);
    });
  }
  return encoder.finish();
}

void CollectionEncoder::write_quicklist(Output& out, CollectionBuffer& collection) {
  lists_.clear();
  collection.for_each([&](const Item& item) { lists_.on_list_item(item.name); });
  lists_.write(out);
}

// Tag 0, a string, does for every value: the loader sorts them into its own kinds.
void CollectionEncoder::write_array(Output& out, CollectionBuffer& collection) {
  const CollectionBuffer::Measures& measures = collection.measures();
  write_length(out, measures.count);
  write_length(out, measures.insert_position ? 1 : 0);
  if (measures.insert_position) write_length(out, *measures.insert_position);
  sorter_.clear();
  collection.for_each([&](const Item& slot) {
    std::string index;
    append_sortable(index, slot.number.value_or(0));
    Element::Digits digits;
    sorter_.add(index, slot.value.text(digits));
  });
  while (const Sorter::Item* slot = sorter_.next()) {
    write_length(out, load_big<std::uint64_t>(slot->key.data()));
    write_length(out, 0);
    strings_.write(out, slot->payload);
  }
}

}  // namespace rdbkit
