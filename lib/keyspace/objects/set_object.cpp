#include "lib/keyspace/objects/rules.hpp"

namespace rdbkit {
namespace {

// The storage must be able to hold the member, and must not have it yet.
void put_member(SetObject::Storage& storage, Element member) {
  Element::Digits digits;
  if (auto* integers = std::get_if<Intset>(&storage)) {
    integers->insert(canonical_integer(member).value_or(0));
  } else if (auto* packed = std::get_if<PackedList>(&storage)) {
    packed->push_back(member);
  } else {
    std::get<HashTable>(storage).set(member.text(digits), "");
  }
}

}  // namespace

ObjectEncoding SetObject::encoding() const {
  if (std::holds_alternative<Intset>(storage_)) return ObjectEncoding::intset;
  return std::holds_alternative<PackedList>(storage_) ? ObjectEncoding::listpack : ObjectEncoding::hashtable;
}

std::size_t SetObject::size() const {
  return std::visit([](const auto& members) { return members.size(); }, storage_);
}

bool SetObject::contains(Element member) const {
  if (const auto* integers = std::get_if<Intset>(&storage_)) {
    const auto integer = canonical_integer(member);
    return integer && integers->contains(*integer);
  }
  if (const auto* packed = std::get_if<PackedList>(&storage_)) return packed->find(member) != packed->end();
  Element::Digits digits;
  return std::get<HashTable>(storage_).find(member.text(digits)) != nullptr;
}

void SetObject::for_each(std::size_t first, std::size_t count, const std::function<void(Element)>& visit) const {
  if (const auto* packed = std::get_if<PackedList>(&storage_)) {
    for (auto member = packed->seek(first); count > 0 && member != packed->end(); ++member, --count) visit(*member);
    return;
  }
  const auto* integers = std::get_if<Intset>(&storage_);
  for (std::size_t index = first; count > 0 && index < size(); ++index, --count) {
    visit(integers != nullptr ? Element((*integers)[index]) : Element(std::get<HashTable>(storage_)[index].first));
  }
}

std::size_t SetObject::add(std::span<const Element> members) {
  const std::size_t size_before = size();
  if (rules_->packs_sets_and_lists() && !members.empty()) choose_storage_for(members);
  for (const Element member : members) {
    if (contains(member)) continue;
    make_room_for(member);
    put_member(storage_, member);
  }
  return size() - size_before;
}

bool SetObject::erase(Element member) {
  if (!contains(member)) return false;
  Element::Digits digits;
  set_expiry(member.text(digits), std::nullopt);
  if (auto* integers = std::get_if<Intset>(&storage_)) {
    integers->erase(canonical_integer(member).value_or(0));
  } else if (auto* packed = std::get_if<PackedList>(&storage_)) {
    packed->erase(packed->find(member));
  } else {
    std::get<HashTable>(storage_).erase(member.text(digits));
  }
  return true;
}

// These releases take the members of one command to be distinct and new, and convert before they look.
void SetObject::choose_storage_for(std::span<const Element> members) {
  const Settings& settings = rules_->settings;
  const bool fits_intset = is_within(members.size(), settings.intset_entries);
  const bool fits_listpack = is_within(members.size(), settings.set_entries);
  const bool is_new = size() == 0 && encoding() == ObjectEncoding::intset;
  if (is_new && !(fits_intset && canonical_integer(members[0])) && fits_listpack) storage_ = rules_->new_packed();
  if (encoding() == ObjectEncoding::intset ? !fits_intset
                                           : encoding() == ObjectEncoding::listpack && !fits_listpack) {
    convert_to(HashTable());
  }
}

void SetObject::make_room_for(Element member) {
  const Settings& settings = rules_->settings;
  const auto packs = [&](Element element) {
    return is_within(size() + 1, settings.set_entries) && is_within(text_size(element), settings.set_value);
  };
  if (const auto* packed = std::get_if<PackedList>(&storage_)) {
    if (!packs(member) || !can_grow(*packed, text_size(member))) convert_to(HashTable());
  } else if (const auto* integers = std::get_if<Intset>(&storage_)) {
    if (canonical_integer(member)) {
      if (!is_within(size() + 1, settings.intset_entries)) convert_to(HashTable());
      return;
    }
    const bool all_pack =
        rules_->packs_sets_and_lists() && packs(member) &&
        (size() == 0 || (packs(Element((*integers)[0])) && packs(Element((*integers)[size() - 1]))));
    convert_to(all_pack ? Storage(rules_->new_packed()) : HashTable());
  }
}

void SetObject::convert_to(Storage storage) {
  for_each(0, SIZE_MAX, [&](Element member) { put_member(storage, member); });
  storage_ = std::move(storage);
}

}  // namespace rdbkit
