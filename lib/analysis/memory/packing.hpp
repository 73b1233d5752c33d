// What a collection would take as one packed block, and which limits stand in the way.
#pragma once

#include <optional>
#include <string>

#include "lib/snapshot/spec/release.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

struct Packing {
  Type type = Type::hash;
  Encoding encoding = Encoding::listpack;
  // What the limits on the count and on the length of elements must be raised to. 0 if they will do as they are.
  std::uint64_t entries_needed = 0;
  std::uint64_t value_needed = 0;

  bool is_within_limits() const { return entries_needed == 0 && value_needed == 0; }
  std::string entries_setting() const;  // hash-max-listpack-entries
  std::string value_setting() const;
};

// Follows one collection after another, for as long as it is just past the limits at most.
class PackedSizer {
 public:
  struct Block {
    Packing packing;
    std::uint64_t size = 0;
  };

  PackedSizer(const Release& release, Settings settings) : release_(release), settings_(std::move(settings)) {}

  void start(Type type, bool ignore_limits);
  // For scores that stay as another release has printed them.
  void set_score_style(ScoreStyle style) { score_style_ = style; }
  bool is_following() const { return is_following_; }
  void give_up() { is_following_ = false; }
  void add_member(Element member);
  void add_scored_member(Element member, double score);
  void add_field(Element field, Element value, std::optional<UnixMs> expires_at_ms);
  // Empty if the collection is far past the limits, or of a kind that the release does not pack.
  std::optional<Block> block() const;

 private:
  struct Measures {
    std::uint64_t elements = 0;
    std::uint64_t longest_text = 0;
    std::uint64_t entry_bytes = 0;
    std::uint64_t expiring_fields = 0;
    unsigned integer_width = 2;  // In an intset. 0 once a member is no integer.
  };

  bool has_listpacks() const { return release_.has(Layout::hash_listpack); }
  bool is_intset() const { return type_ == Type::set && measures_.integer_width != 0; }
  void add_entry(Element element);
  void add_text(Element element);
  void end_element();

  const Release& release_;
  Settings settings_;
  Type type_ = Type::hash;
  bool ignores_limits_ = false;
  ScoreStyle score_style_ = ScoreStyle::seventeen_digits;
  bool is_following_ = false;
  Measures measures_;
};

}  // namespace rdbkit
