#include <array>
#include <utility>

#include <rdbkit/sorted_set.hpp>

#include "lib/base/digest.hpp"

namespace rdbkit {

std::size_t detail::StringHash::operator()(std::string_view bytes) const { return digest_of(bytes).low; }

// On each level, the last node that a search passed, and the number of nodes up to and with that one.
struct Skiplist::Path {
  std::array<Node*, most_levels> last{};
  std::array<std::size_t, most_levels> passed{};
};

template <typename IsBefore>
Skiplist::Path Skiplist::search(const IsBefore& is_before) const {
  Path path;
  auto* node = const_cast<Node*>(&head_);  // Only callers that may change the list write through a path.
  std::size_t passed = 0;
  for (std::size_t level = head_.levels(); level-- > 0;) {
    while (node->next(level) != nullptr && is_before(*node->next(level), passed + node->span(level) - 1)) {
      passed += node->span(level);
      node = node->links_[level].next;
    }
    path.last[level] = node;
    path.passed[level] = passed;
  }
  return path;
}

Skiplist::Path Skiplist::path_to(const Node& node) const {
  return search([&](const Node& other, std::size_t /*rank*/) {
    return other.score_ != node.score_ ? other.score_ < node.score_ : other.member_ < node.member_;
  });
}

Skiplist::Skiplist(const Skiplist& other) : Skiplist() {
  for (const Node* node = other.back(); node != nullptr; node = node->previous())
    insert(node->member_, node->score_);
}

Skiplist::~Skiplist() {
  while (tail_ != nullptr) {
    Node* const previous = tail_->backward_;
    delete tail_;
    tail_ = previous;
  }
}

void Skiplist::swap(Skiplist& other) noexcept {
  std::swap(head_.links_, other.head_.links_);
  std::swap(tail_, other.tail_);
  std::swap(size_, other.size_);
}

const Skiplist::Node* Skiplist::at(std::size_t rank) const {
  if (rank >= size_) return nullptr;
  return search([&](const Node& /*node*/, std::size_t its_rank) { return its_rank <= rank; }).last[0];
}

std::size_t Skiplist::rank(const Node& node) const { return path_to(node).passed[0]; }

std::size_t Skiplist::count_while(const std::function<bool(const Node&)>& is_before) const {
  return search([&](const Node& node, std::size_t /*rank*/) { return is_before(node); }).passed[0];
}

std::size_t Skiplist::lower_bound(double score) const {
  return count_while([&](const Node& node) { return node.score_ < score; });
}

std::size_t Skiplist::upper_bound(double score) const {
  return count_while([&](const Node& node) { return node.score_ <= score; });
}

std::unique_ptr<Skiplist::Node> Skiplist::make_node(std::string member, double score) {
  auto node = std::make_unique<Node>();
  node->member_ = std::move(member);
  node->score_ = score;
  return node;
}

const Skiplist::Node& Skiplist::insert(std::string member, double score) {
  return link(make_node(std::move(member), score));
}

void Skiplist::erase(const Node& node) { unlink(node); }

void Skiplist::set_score(const Node& node, double score) {
  std::unique_ptr<Node> moved = unlink(node);
  moved->score_ = score;
  link(std::move(moved));
}

// A link to nowhere spans the nodes that are left, so that the same sums hold for it.
const Skiplist::Node& Skiplist::link(std::unique_ptr<Node> owned) {
  if (owned->levels() == 0) {
    std::size_t levels = 1;
    while (levels < most_levels && random_() % 4 == 0) ++levels;
    owned->links_.resize(levels);
    if (levels > head_.levels()) head_.links_.resize(levels, {nullptr, size_});
  }
  const Path path = path_to(*owned);
  Node* node = owned.release();
  for (std::size_t level = 0; level < head_.levels(); ++level) {
    Node::Link& before = path.last[level]->links_[level];
    if (level < node->levels()) {
      const std::size_t between = path.passed[0] - path.passed[level];
      node->links_[level] = {before.next, before.span - between};
      before = {node, between};
    }
    ++before.span;
  }
  node->backward_ = path.last[0] == &head_ ? nullptr : path.last[0];
  if (node->next() != nullptr) {
    node->links_[0].next->backward_ = node;
  } else {
    tail_ = node;
  }
  ++size_;
  return *node;
}

std::unique_ptr<Skiplist::Node> Skiplist::unlink(const Node& node) {
  const Path path = path_to(node);
  std::unique_ptr<Node> owned(path.last[0]->links_[0].next);
  for (std::size_t level = 0; level < head_.levels(); ++level) {
    Node::Link& before = path.last[level]->links_[level];
    if (level < node.levels()) before = {node.links_[level].next, before.span + node.span(level)};
    --before.span;
  }
  if (node.next() != nullptr) {
    node.links_[0].next->backward_ = node.backward_;
  } else {
    tail_ = node.backward_;
  }
  --size_;
  return owned;
}

}  // namespace rdbkit
