// Which keys a string refers to. A UUID means the same anywhere, but "7" and "active" refer to a key only in some places.
#pragma once

#include "lib/reshape/find/name_index.hpp"

namespace rdbkit {

enum class Certainty : std::uint8_t {
  none,
  doubtful,  // It may be chance.
  likely,    // It is certain if the keys that it leads to are of one kind, and else doubtful.
  certain,
};

// A string in a value.
struct Mention {
  enum class Place : std::uint8_t { whole_value, member, other };

  std::string_view text;
  Place place = Place::other;
  std::string_view label;  // The name of the field that it is in.
};

// For one thread.
class ReferenceRules {
 public:
  // It hears only of handles that the index has, and of their numbers there.
  using OnReference = std::function<void(Handle, std::uint64_t number, Certainty)>;

  ReferenceRules(const NameIndex& index, const KeyPatterns& patterns, OnReference on_reference)
      : index_(index), dissector_(patterns), on_reference_(std::move(on_reference)) {}

  // Follows the key's own name. A doubtful key gives only what is certain and no member, and that as doubtful, so
  // that one chance match does not lead to all the rest.
  void start_key(std::uint64_t db, std::string_view name, Certainty certainty);
  void follow(const Mention& mention);
  // For text that is mostly the programmer's, such as the name of a field.
  void follow_if_distinctive(std::string_view text);

 private:
  struct Label {
    std::string noun;
    bool is_of_identifier = false;  // As user_id is.
  };

  static Label parse_label(std::string_view text);
  void follow_full_name(std::string_view text);
  void follow_number_or_word(const Mention& mention);
  bool follow_by_label(const Mention& mention, const Label& label);
  bool follow_by_key_name(std::string_view text, Certainty certainty);
  bool follow_by_noun(const std::string& noun, std::string_view text, Certainty certainty);
  Certainty certainty_without_noun(const Mention& mention, const Label& label) const;
  bool refer(Handle handle, Certainty certainty);

  const NameIndex& index_;
  KeyDissector dissector_;
  OnReference on_reference_;
  std::string name_;
  const KeyAnatomy* key_ = nullptr;
  bool is_key_doubtful_ = false;
  bool is_number_ = false;  // The text that is being followed.
  // The last word of the key's name that is the noun of other keys, once it is known: for words, and for numbers.
  std::array<std::optional<std::string>, 2> nouns_in_name_;
};

}  // namespace rdbkit
