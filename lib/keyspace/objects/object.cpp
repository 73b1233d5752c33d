// What the objects share, and strings.
#include "lib/keyspace/objects/rules.hpp"

namespace rdbkit {

std::string_view name_of(ObjectEncoding encoding) {
  static constexpr auto names =
      std::to_array<std::string_view>({"int", "embstr", "raw", "ziplist", "listpack", "listpackex", "linkedlist",
                                       "quicklist", "intset", "hashtable", "skiplist"});
  return names.at(static_cast<std::size_t>(encoding));
}

EncodingRules::EncodingRules(std::string_view target, const std::map<std::string, std::string>& settings)
    : EncodingRules(detail::Rules{release_named(target), Settings::of(settings)}) {}

EncodingRules::EncodingRules(const detail::Rules& rules) : rules_(std::make_shared<detail::Rules>(rules)) {}

std::optional<UnixMs> MemberExpiries::expiry(std::string_view member) const {
  const auto found = expiries_.find(member);
  return found == expiries_.end() ? std::nullopt : std::optional(found->second);
}

void MemberExpiries::set_expiry(std::string_view member, std::optional<UnixMs> expires_at_ms) {
  if (const auto found = expiries_.find(member); found != expiries_.end()) expiries_.erase(found);
  if (expires_at_ms) expiries_.emplace(member, *expires_at_ms);
}

HashTable::HashTable(const HashTable& other) {
  for (const auto& item : other.items_) set(item->first, item->second);
}

const std::string* HashTable::find(std::string_view name) const {
  const auto place = places_.find(name);
  return place == places_.end() ? nullptr : &items_[place->second]->second;
}

bool HashTable::set(std::string_view name, std::string_view value) {
  if (const auto place = places_.find(name); place != places_.end()) {
    std::string& held = items_[place->second]->second;
    text_bytes_ = text_bytes_ - held.size() + value.size();
    held = value;
    if (held.capacity() > 2 * held.size()) held.shrink_to_fit();
    return false;
  }
  text_bytes_ += name.size() + value.size();
  items_.push_back(std::make_unique<Item>(name, value));
  places_.emplace(items_.back()->first, items_.size() - 1);
  return true;
}

bool HashTable::erase(std::string_view name) {
  const auto place = places_.find(name);
  if (place == places_.end()) return false;
  const std::size_t index = place->second;
  text_bytes_ -= name.size() + items_[index]->second.size();
  places_.at(items_.back()->first) = index;
  places_.erase(place);
  std::swap(items_[index], items_.back());
  items_.pop_back();
  return true;
}

StringObject::StringObject(EncodingRules rules, Element value) : ObjectBase(std::move(rules)) {
  if (const auto integer = canonical_integer(value)) {
    value_ = *integer;
  } else {
    value_ = std::string(value.bytes());
  }
}

StringObject StringObject::of_text(EncodingRules rules, std::string text) {
  StringObject object(std::move(rules), Element());
  object.value_ = std::move(text);
  return object;
}

ObjectEncoding StringObject::encoding(std::size_t key_size, bool expires) const {
  if (value().is_integer()) return ObjectEncoding::integer;
  const bool embeds = !is_edited_ && rules_->release.embstr.holds(value().bytes().size(), key_size, expires);
  return embeds ? ObjectEncoding::embstr : ObjectEncoding::raw;
}

Element StringObject::value() const {
  if (const auto* text = std::get_if<std::string>(&value_)) return std::string_view(*text);
  return Element(std::get<std::int64_t>(value_));
}

std::string& StringObject::edit() {
  if (value().is_integer()) value_ = value().to_string();
  is_edited_ = true;
  return std::get<std::string>(value_);
}

bool is_empty(const Object& object) {
  return std::visit(
      [](const auto& held) {
        if constexpr (requires { held.size(); }) return held.size() == 0;
        return false;
      },
      object);
}

void walk(const Object& object, ValueVisitor& visitor) {
  Element::Digits digits;
  const auto announce = [&](const MemberExpiries& expiries, Element member) {
    if (const auto expiry = expiries.expiry(member.text(digits))) visitor.on_member_expiry(*expiry);
  };
  if (const auto* string = std::get_if<StringObject>(&object)) {
    visitor.on_string(string->value());
  } else if (const auto* list = std::get_if<ListObject>(&object)) {
    list->for_each(0, SIZE_MAX, [&](Element item) { visitor.on_list_item(item); });
  } else if (const auto* set = std::get_if<SetObject>(&object)) {
    set->for_each(0, SIZE_MAX, [&](Element member) {
      announce(*set, member);
      visitor.on_set_member(member);
    });
  } else if (const auto* zset = std::get_if<ZsetObject>(&object)) {
    zset->for_each(0, SIZE_MAX, [&](Element member, double score) {
      announce(*zset, member);
      visitor.on_zset_member(member, score);
    });
  } else if (const auto* hash = std::get_if<HashObject>(&object)) {
    hash->for_each(0, SIZE_MAX, [&](Element field, Element value) {
      visitor.on_hash_field(field, value, hash->expiry(field.text(digits)));
    });
  }
}

}  // namespace rdbkit
