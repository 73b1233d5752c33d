#include <algorithm>

#include <rdbkit/sorted_set.hpp>

namespace rdbkit {

SortedSet::SortedSet(const SortedSet& other) : order_(other.order()) {
  for (const auto* node = order_.front(); node != nullptr; node = node->next()) add_to_table(*node);
}

void SortedSet::add_to_table(const Skiplist::Node& node) {
  nodes_.emplace(node.member(), &node);
  member_bytes_ += node.member().size();
}

const Skiplist& SortedSet::order() const {
  if (unplaced_.empty()) return order_;
  // Neighbours are found along the same path, which is then in the cache.
  std::sort(unplaced_.begin(), unplaced_.end(), [](const auto& left, const auto& right) {
    return left->score_ != right->score_ ? left->score_ < right->score_ : left->member_ < right->member_;
  });
  for (; !unplaced_.empty(); unplaced_.pop_back()) order_.link(std::move(unplaced_.back()));
  return order_;
}

const Skiplist::Node* SortedSet::find_unordered(std::string_view member) const {
  const auto found = nodes_.find(member);
  return found == nodes_.end() ? nullptr : found->second;
}

const Skiplist::Node* SortedSet::find(std::string_view member) const {
  order();
  return find_unordered(member);
}

bool SortedSet::set(std::string_view member, double score) {
  if (const Skiplist::Node* node = find(member)) {
    order_.set_score(*node, score);
    return false;
  }
  add_to_table(order_.insert(std::string(member), score));
  return true;
}

bool SortedSet::set_and_place_later(std::string_view member, double score) {
  auto* const node = const_cast<Skiplist::Node*>(find_unordered(member));
  if (node == nullptr) {
    add_to_table(*unplaced_.emplace_back(Skiplist::make_node(std::string(member), score)));
    return true;
  }
  if (node->levels() > 0) unplaced_.emplace_back(order_.unlink(*node))->links_.clear();
  node->score_ = score;
  return false;
}

bool SortedSet::erase(std::string_view member) {
  const Skiplist::Node* node = find(member);
  if (node == nullptr) return false;
  member_bytes_ -= member.size();
  nodes_.erase(member);
  order_.erase(*node);
  return true;
}

}  // namespace rdbkit
