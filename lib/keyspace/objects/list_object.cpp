#include "lib/encoding/node_limits.hpp"
#include "lib/keyspace/objects/rules.hpp"
#include "lib/snapshot/encode/layout_choice.hpp"

namespace rdbkit {
namespace {

using LinkedList = std::list<std::string>;

template <typename List>
auto linked_item(List& list, std::size_t index) {
  index = std::min(index, list.size());
  return index <= list.size() / 2 ? std::next(list.begin(), static_cast<std::ptrdiff_t>(index))
                                  : std::prev(list.end(), static_cast<std::ptrdiff_t>(list.size() - index));
}

bool has_quicklists(const EncodingRules& rules) { return rules->release.has(Layout::quicklist_ziplists); }
int fill_of(const EncodingRules& rules) { return quicklist_options(rules->release, rules->settings).fill; }

ListObject::Storage general_storage(const EncodingRules& rules) {
  if (!has_quicklists(rules)) return LinkedList();
  return Quicklist(quicklist_options(rules->release, rules->settings),
                   static_cast<std::size_t>(rules->settings.list_compress_depth));
}

}  // namespace

ListObject::ListObject(EncodingRules rules)
    : ObjectBase(std::move(rules)),
      storage_(has_quicklists(rules_) && !rules_->packs_sets_and_lists() ? general_storage(rules_)
                                                                         : rules_->new_packed()) {}

ObjectEncoding ListObject::encoding() const {
  if (const auto* packed = std::get_if<PackedList>(&storage_)) return encoding_of(*packed);
  return std::holds_alternative<Quicklist>(storage_) ? ObjectEncoding::quicklist : ObjectEncoding::linkedlist;
}

std::size_t ListObject::size() const {
  return std::visit([](const auto& items) { return items.size(); }, storage_);
}

std::size_t ListObject::item_bytes() const {
  if (const auto* quick = std::get_if<Quicklist>(&storage_)) return quick->node_bytes();
  if (const auto* packed = std::get_if<PackedList>(&storage_)) return packed->bytes().size();
  return linked_bytes_;
}

void ListObject::for_each(std::size_t first, std::size_t count, const std::function<void(Element)>& visit) const {
  if (const auto* quick = std::get_if<Quicklist>(&storage_)) {
    quick->for_each(first, count, visit);
  } else if (const auto* packed = std::get_if<PackedList>(&storage_)) {
    for (auto item = packed->seek(first); count > 0 && item != packed->end(); ++item, --count) visit(*item);
  } else {
    const auto& linked = std::get<LinkedList>(storage_);
    for (auto item = linked_item(linked, first); count > 0 && item != linked.end(); ++item, --count) {
      visit(std::string_view(*item));
    }
  }
}

void ListObject::push_front(std::span<const Element> items) {
  make_room_for(items, size() + items.size());
  for (const Element item : items) put(0, item);
}

void ListObject::push_back(std::span<const Element> items) {
  make_room_for(items, size() + items.size());
  for (const Element item : items) put(size(), item);
}

void ListObject::insert(std::size_t index, Element item) {
  make_room_for({&item, 1}, size() + 1);
  put(index, item);
}

void ListObject::replace(std::size_t index, Element item) {
  make_room_for({&item, 1}, size() + (has_quicklists(rules_) ? 1 : 0));  // Those servers count it as one more.
  if (auto* quick = std::get_if<Quicklist>(&storage_)) {
    quick->replace(index, item);
  } else if (auto* packed = std::get_if<PackedList>(&storage_)) {
    packed->replace(packed->seek(index), item);
  } else {
    std::string text = item.to_string();
    linked_bytes_ += text.size();
    linked_item(std::get<LinkedList>(storage_), index)->swap(text);
    linked_bytes_ -= text.size();
  }
  pack_if_small();
}

void ListObject::erase(std::size_t first, std::size_t count) {
  if (auto* quick = std::get_if<Quicklist>(&storage_)) {
    quick->erase(first, count);
  } else if (auto* packed = std::get_if<PackedList>(&storage_)) {
    packed->erase(packed->seek(first), count);
  } else {
    auto& linked = std::get<LinkedList>(storage_);
    for (auto item = linked_item(linked, first); count > 0 && item != linked.end(); --count) {
      linked_bytes_ -= item->size();
      item = linked.erase(item);
    }
  }
  pack_if_small();
}

std::size_t ListObject::erase_if(const std::function<bool(Element)>& is_unwanted) {
  const std::size_t size_before = size();
  if (auto* quick = std::get_if<Quicklist>(&storage_)) {
    quick->erase_if(is_unwanted);
  } else if (auto* packed = std::get_if<PackedList>(&storage_)) {
    for (auto item = packed->begin(); item != packed->end();)
      item = is_unwanted(*item) ? packed->erase(item) : ++item;
  } else {
    std::get<LinkedList>(storage_).remove_if([&](std::string_view item) {
      const bool goes = is_unwanted(item);
      if (goes) linked_bytes_ -= item.size();
      return goes;
    });
  }
  if (size() < size_before) pack_if_small();
  return size_before - size();
}

void ListObject::make_room_for(std::span<const Element> items, std::size_t new_count) {
  auto* packed = std::get_if<PackedList>(&storage_);
  if (packed == nullptr) return;
  std::size_t bytes = 0;
  std::size_t longest = 0;
  for (const Element item : items) {
    bytes += text_size(item);
    longest = std::max(longest, text_size(item));
  }
  const Settings& settings = rules_->settings;
  const bool fits = has_quicklists(rules_)
                        ? fits_one_node(packed->bytes().size() + bytes, new_count, fill_of(rules_))
                        : is_within(new_count, settings.list_entries) && is_within(longest, settings.list_value) &&
                              can_grow(*packed, bytes);
  if (fits) return;
  const PackedList old = std::move(*packed);
  storage_ = general_storage(rules_);
  for (const Element item : old) put(size(), item);
}

void ListObject::put(std::size_t index, Element item) {
  if (auto* quick = std::get_if<Quicklist>(&storage_)) {
    quick->insert(index, item);
  } else if (auto* packed = std::get_if<PackedList>(&storage_)) {
    packed->insert(packed->seek(index), item);
  } else {
    auto& linked = std::get<LinkedList>(storage_);
    linked_bytes_ += linked.insert(linked_item(linked, index), item.to_string())->size();
  }
}

// Only at half the limit, so that a list which hovers around it is not converted at each command.
void ListObject::pack_if_small() {
  const auto* quick = std::get_if<Quicklist>(&storage_);
  if (quick == nullptr || quick->node_count() != 1 || !rules_->packs_sets_and_lists()) return;
  const int fill = fill_of(rules_);
  std::optional<PackedList> packed;
  quick->for_each_node([&](const Quicklist::NodeView& node) {
    if (node.kind == Quicklist::NodeKind::listpack &&
        fits_one_node(fill < 0 ? 2 * node.bytes.size() : 0, 2 * node.count, fill)) {
      packed = Listpack(node.bytes, rules_->release.backlen);
    }
  });
  if (packed) storage_ = std::move(*packed);
}

}  // namespace rdbkit
