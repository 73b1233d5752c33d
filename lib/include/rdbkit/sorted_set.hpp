// Members in the order of their scores, and of their bytes where scores are equal. A score must not be NaN.
//
//   level 2   head ----------------3----------------> c
//   level 1   head ----1----> a ---------2----------> c
//   level 0   head ----1----> a ---1---> b ----1----> c          and each node links back to the one before
//
// A node reaches each further level with a chance of 1 in 4, up to 32. The number on a link is its span, the places
// that it moves on, so a search adds up a rank as it goes. A snapshot stores only the members and their scores.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <random>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace rdbkit {

// Nothing in this namespace is part of the interface.
namespace detail {

// Seeded anew in each process, so that no input can be prepared to collide.
struct StringHash {
  using is_transparent = void;
  std::size_t operator()(std::string_view bytes) const;
};

}  // namespace detail

// Each operation takes O(log n). Ranks count from 0. A node stays where it is until it is erased.
class Skiplist {
 public:
  static constexpr std::size_t most_levels = 32;

  class Node {
   public:
    const std::string& member() const { return member_; }
    double score() const { return score_; }
    // Null at the ends.
    const Node* previous() const { return backward_; }
    const Node* next(std::size_t level = 0) const { return links_[level].next; }
    std::size_t levels() const { return links_.size(); }
    std::size_t span(std::size_t level) const { return links_[level].span; }

   private:
    friend class Skiplist;
    friend class SortedSet;
    struct Link {
      Node* next = nullptr;
      std::size_t span = 0;
    };

    std::string member_;
    double score_ = 0;
    Node* backward_ = nullptr;
    std::vector<Link> links_;
  };

  Skiplist() = default;
  Skiplist(const Skiplist& other);
  Skiplist(Skiplist&& other) noexcept { swap(other); }
  Skiplist& operator=(Skiplist other) noexcept {
    swap(other);
    return *this;
  }
  ~Skiplist();

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  // These three give null if there is no such node.
  const Node* front() const { return empty() ? nullptr : head_.next(); }
  const Node* back() const { return tail_; }
  const Node* at(std::size_t rank) const;
  std::size_t rank(const Node& node) const;
  // The number of nodes at the front of which `is_before` is true; it must be false of all that follow them.
  std::size_t count_while(const std::function<bool(const Node&)>& is_before) const;
  // The scores from `low` to `high` are those from rank lower_bound(low) up to, but without, upper_bound(high).
  std::size_t lower_bound(double score) const;
  std::size_t upper_bound(double score) const;

  // The same member must not be there with the same score.
  const Node& insert(std::string member, double score);
  // These take a node of this list.
  void erase(const Node& node);
  void set_score(const Node& node, double score);

 private:
  friend class SortedSet;
  struct Path;

  template <typename IsBefore>
  Path search(const IsBefore& is_before) const;
  Path path_to(const Node& node) const;
  static std::unique_ptr<Node> make_node(std::string member, double score);
  // Gives the node its levels, if it has none.
  const Node& link(std::unique_ptr<Node> owned);
  std::unique_ptr<Node> unlink(const Node& node);
  void swap(Skiplist& other) noexcept;

  Node head_;  // Has as many levels as the highest node that there has been.
  Node* tail_ = nullptr;
  std::size_t size_ = 0;
  std::minstd_rand random_{static_cast<std::uint32_t>(detail::StringHash()(""))};
};

// A skiplist for the order, and a hash table that finds its nodes by member. Each member is stored once.
class SortedSet {
 public:
  SortedSet() = default;
  SortedSet(const SortedSet& other);
  SortedSet(SortedSet&&) noexcept = default;
  SortedSet& operator=(const SortedSet& other) { return *this = SortedSet(other); }
  SortedSet& operator=(SortedSet&&) noexcept = default;
  ~SortedSet() = default;

  std::size_t size() const { return nodes_.size(); }
  // The sum of the members' sizes.
  std::size_t member_bytes() const { return member_bytes_; }
  const Skiplist& order() const;
  // Null if it is no member.
  const Skiplist::Node* find(std::string_view member) const;

  // Adds the member, or moves it. True if it is new.
  bool set(std::string_view member, double score);
  bool erase(std::string_view member);

 private:
  friend class ZsetObject;

  // As set(), but the member gets its place only when the order is next asked for. That is several times as fast for
  // many changes in a row. Only the replay of an AOF does so, since even reading then changes the set.
  bool set_and_place_later(std::string_view member, double score);
  const Skiplist::Node* find_unordered(std::string_view member) const;
  void add_to_table(const Skiplist::Node& node);

  mutable Skiplist order_;
  mutable std::vector<std::unique_ptr<Skiplist::Node>> unplaced_;  // These have no levels.
  std::size_t member_bytes_ = 0;
  std::unordered_map<std::string_view, const Skiplist::Node*, detail::StringHash> nodes_;
};

}  // namespace rdbkit
