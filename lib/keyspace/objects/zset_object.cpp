#include "lib/keyspace/objects/rules.hpp"
#include "lib/snapshot/encode/collection_encoder.hpp"

namespace rdbkit {
namespace {

double unpacked_score(Element score) {
  return score.is_integer() ? static_cast<double>(score.integer()) : parse_double(score.bytes()).value_or(0);
}

// Passes over the members of which `is_before` is true, and returns the next.
template <typename IsBefore>
PackedList::Iterator skip_while(const PackedList& packed, const IsBefore& is_before) {
  auto member = packed.begin();
  for (auto score = member; member != packed.end(); member = ++score) {
    if (!is_before(*member, unpacked_score(*++score))) break;
  }
  return member;
}

std::size_t rank_at(const PackedList& packed, PackedList::Iterator member) {
  return static_cast<std::size_t>(std::distance(packed.begin(), member)) / 2;
}

}  // namespace

ZsetObject::ZsetObject(EncodingRules rules) : ObjectBase(std::move(rules)), storage_(rules_->new_packed()) {}

ZsetObject::ZsetObject(EncodingRules rules, SortedSet members) : ZsetObject(std::move(rules)) {
  bool fits = is_within(members.size(), rules_->settings.zset_entries);
  for (const auto* node = members.order().front(); fits && node != nullptr; node = node->next()) {
    fits = is_within(node->member().size(), rules_->settings.zset_value);
  }
  if (!fits) {
    storage_ = std::move(members);
    return;
  }
  for (const auto* node = members.order().front(); node != nullptr; node = node->next())
    set(node->member(), node->score());
}

ObjectEncoding ZsetObject::encoding() const {
  const auto* packed = std::get_if<PackedList>(&storage_);
  return packed != nullptr ? encoding_of(*packed) : ObjectEncoding::skiplist;
}

std::size_t ZsetObject::size() const {
  const auto* packed = std::get_if<PackedList>(&storage_);
  return packed != nullptr ? packed->size() / 2 : std::get<SortedSet>(storage_).size();
}

std::optional<double> ZsetObject::score(std::string_view member) const {
  if (const auto* packed = std::get_if<PackedList>(&storage_)) {
    auto entry = packed->find(member, 2);
    return entry == packed->end() ? std::nullopt : std::optional(unpacked_score(*++entry));
  }
  const Skiplist::Node* node = std::get<SortedSet>(storage_).find_unordered(member);
  return node == nullptr ? std::nullopt : std::optional(node->score());
}

std::optional<std::size_t> ZsetObject::rank(std::string_view member) const {
  if (const auto* packed = std::get_if<PackedList>(&storage_)) {
    const auto entry = packed->find(member, 2);
    return entry == packed->end() ? std::nullopt : std::optional(rank_at(*packed, entry));
  }
  const auto& sorted = std::get<SortedSet>(storage_);
  const Skiplist::Node* node = sorted.find(member);
  return node == nullptr ? std::nullopt : std::optional(sorted.order().rank(*node));
}

std::size_t ZsetObject::count_while(const std::function<bool(Element, double)>& is_before) const {
  if (const auto* packed = std::get_if<PackedList>(&storage_))
    return rank_at(*packed, skip_while(*packed, is_before));
  return std::get<SortedSet>(storage_).order().count_while(
      [&](const Skiplist::Node& node) { return is_before(std::string_view(node.member()), node.score()); });
}

void ZsetObject::for_each(std::size_t first, std::size_t count,
                          const std::function<void(Element, double)>& visit) const {
  if (first >= size()) return;
  if (const auto* packed = std::get_if<PackedList>(&storage_)) {
    for (auto entry = packed->seek(2 * first); count > 0 && entry != packed->end(); --count) {
      const Element member = *entry++;
      visit(member, unpacked_score(*entry++));
    }
    return;
  }
  const Skiplist::Node* node = std::get<SortedSet>(storage_).order().at(first);
  for (; count > 0 && node != nullptr; node = node->next(), --count)
    visit(std::string_view(node->member()), node->score());
}

bool ZsetObject::set(std::string_view member, double score) {
  auto* packed = std::get_if<PackedList>(&storage_);
  if (auto* sorted = std::get_if<SortedSet>(&storage_))
    return rules_->is_replaying ? sorted->set_and_place_later(member, score) : sorted->set(member, score);
  const bool is_new = !erase_packed(*packed, member);
  if (is_new && !(is_within(size() + 1, rules_->settings.zset_entries) &&
                  is_within(member.size(), rules_->settings.zset_value) && can_grow(*packed, member.size()))) {
    unpack();
    return set(member, score);
  }
  if (score == 0 && packed->is_listpack() && !rules_->is_loading) score = 0;
  auto entry = skip_while(*packed, [&](Element other, double its_score) {
    return its_score != score ? its_score < score : compare_text(other, member) < 0;
  });
  entry = packed->insert(entry, member);
  DoubleText digits;
  packed->insert(++entry, packed_score(score, rules_->release, digits));
  return is_new;
}

bool ZsetObject::erase(std::string_view member) {
  set_expiry(member, std::nullopt);
  auto* packed = std::get_if<PackedList>(&storage_);
  return packed != nullptr ? erase_packed(*packed, member) : std::get<SortedSet>(storage_).erase(member);
}

void ZsetObject::unpack() {
  SortedSet sorted;
  for_each(0, SIZE_MAX, [&](Element member, double score) { sorted.set(member.to_string(), score); });
  storage_ = std::move(sorted);
}

}  // namespace rdbkit
