#include "lib/keyspace/objects/rules.hpp"

namespace rdbkit {

HashObject::HashObject(EncodingRules rules) : ObjectBase(std::move(rules)), storage_(rules_->new_packed()) {}

ObjectEncoding HashObject::encoding() const {
  const auto* packed = std::get_if<PackedList>(&storage_);
  // Valkey has no packed form with expiries.
  if (packed == nullptr || (has_expiries() && rules_->release.has(Layout::hash_expiring_valkey)))
    return ObjectEncoding::hashtable;
  const bool is_extended = has_expiries() && rules_->release.has(Layout::hash_listpack_expiring);
  return is_extended ? ObjectEncoding::listpackex : encoding_of(*packed);
}

std::size_t HashObject::size() const {
  const auto* packed = std::get_if<PackedList>(&storage_);
  return packed != nullptr ? packed->size() / 2 : std::get<HashTable>(storage_).size();
}

std::optional<std::string> HashObject::find(std::string_view field) const {
  if (const auto* packed = std::get_if<PackedList>(&storage_)) {
    auto entry = packed->find(field, 2);
    return entry == packed->end() ? std::nullopt : std::optional((*++entry).to_string());
  }
  const std::string* value = std::get<HashTable>(storage_).find(field);
  return value == nullptr ? std::nullopt : std::optional(*value);
}

void HashObject::for_each(std::size_t first, std::size_t count,
                          const std::function<void(Element, Element)>& visit) const {
  if (first >= size()) return;
  count = std::min(count, size() - first);
  if (const auto* packed = std::get_if<PackedList>(&storage_)) {
    for (auto entry = packed->seek(2 * first); count > 0; --count) {
      const Element field = *entry++;
      visit(field, *entry++);
    }
    return;
  }
  for (std::size_t index = first; index < first + count; ++index) {
    const auto& [field, value] = std::get<HashTable>(storage_)[index];
    visit(std::string_view(field), std::string_view(value));
  }
}

bool HashObject::set(std::string_view field, std::string_view value) {
  auto* packed = std::get_if<PackedList>(&storage_);
  if (packed == nullptr || !is_within(std::max(field.size(), value.size()), rules_->settings.hash_value) ||
      !can_grow(*packed, field.size() + value.size())) {
    unpack();
    return std::get<HashTable>(storage_).set(field, value);
  }
  if (auto entry = packed->find(field, 2); entry != packed->end()) {
    packed->replace(++entry, value);
    return false;
  }
  packed->push_back(field);
  packed->push_back(value);
  if (!is_within(size(), rules_->settings.hash_entries)) unpack();
  return true;
}

bool HashObject::erase(std::string_view field) {
  set_expiry(field, std::nullopt);
  auto* packed = std::get_if<PackedList>(&storage_);
  return packed != nullptr ? erase_packed(*packed, field) : std::get<HashTable>(storage_).erase(field);
}

void HashObject::unpack() {
  if (std::holds_alternative<HashTable>(storage_)) return;
  HashTable table;
  for_each(0, SIZE_MAX, [&](Element field, Element value) { table.set(field.to_string(), value.to_string()); });
  storage_ = std::move(table);
}

}  // namespace rdbkit
