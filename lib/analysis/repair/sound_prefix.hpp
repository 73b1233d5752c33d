#pragma once

#include <array>

#include "lib/io/repeats.hpp"
#include "lib/snapshot/records/complete_visitor.hpp"

namespace rdbkit {

// Finds how many elements of a damaged collection come before the damage. They have no structure that would show it,
// and a decoder can read on through noise for a while. So the first sign is elements unlike all those before them.
class SoundPrefix final : public ValueVisitor {
 public:
  // Thrown from a call once the answer is known.
  struct Found {};

  explicit SoundPrefix(MemoryBudget memory) : repeats_(memory.side_join()) {}

  // Once the reading has ended, in any way.
  std::uint64_t finish();

  void on_list_item(Element item) override { take(item, {}); }
  void on_set_member(Element member) override { take_distinct(member, {}); }
  void on_zset_member(Element member, double /*score*/) override { take_distinct(member, {}); }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> /*expiry*/) override {
    take_distinct(field, value);
  }

 private:
  // What the names, or the values, have been like.
  struct Shape {
    void learn(Element element);
    void learn(const Shape& other);
    unsigned count_oddities(Element element) const;

    std::size_t shortest = SIZE_MAX;
    std::size_t longest = 0;
    bool has_binary = false;
  };

  void take_distinct(Element name, Element value);
  void take(Element name, Element value);

  RepeatFinder repeats_;
  std::uint64_t count_ = 0;
  std::array<Shape, 2> typical_;
  // Since an element that was odd, and that may yet turn out to be real.
  std::array<Shape, 2> recent_;
  std::optional<std::uint64_t> first_odd_;
  unsigned oddities_ = 0;
};

// Passes on the first so many elements, and then throws SoundPrefix::Found.
class FirstElements final : public ForwardingVisitor {
 public:
  FirstElements(std::uint64_t count, ValueVisitor& next) : left_(count) { forward_to(next); }

  void on_list_item(Element item) override {
    next().on_list_item(item);
    count();
  }
  void on_set_member(Element member) override {
    next().on_set_member(member);
    count();
  }
  void on_zset_member(Element member, double score) override {
    next().on_zset_member(member, score);
    count();
  }
  void on_hash_field(Element field, Element value, std::optional<UnixMs> expiry) override {
    next().on_hash_field(field, value, expiry);
    count();
  }

 private:
  void count() {
    if (--left_ == 0) throw SoundPrefix::Found();
  }

  std::uint64_t left_;
};

}  // namespace rdbkit
