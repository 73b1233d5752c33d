// The parts of a key's name by which other keys may refer to it.
//
//   shop:7:user:42:cart     identifier 42, noun "user", stem shop:7:user:42, parent shop:7
//   queue:mailers           identifier mailers, noun "queue"
#pragma once

#include "lib/reshape/find/key_patterns.hpp"

namespace rdbkit {

// It borrows the name.
struct KeyAnatomy {
  std::uint64_t db = 0;
  std::string_view name;  // Without what Java puts in front.
  std::string_view
      identifier;           // What the last * of its pattern stands for, or else its last part. It may be empty.
  bool is_starred = false;  // Whether that is a *.
  std::string noun;         // The word before the identifier, in lower case.
  std::string_view stem;    // Up to the end of the identifier.
  std::string_view parent;  // Up to the end of the one before, or else of the part before. It may be empty.
  std::string_view middle;  // If there is no *, the part before the last, as in user:ann:cart. It may be empty.
  std::vector<std::string_view> tails;  // What follows each prefix, down to the identifier.
  std::uint64_t outer_scope = 0;        // A digest of the stars before the identifier. 0 if there is none.
  std::uint64_t scope = 0;              // Of all the stars.
};

// For one thread.
class KeyDissector {
 public:
  explicit KeyDissector(const KeyPatterns& patterns) : patterns_(patterns), matcher_(patterns) {}

  // The result lasts until the next call.
  const KeyAnatomy& dissect(std::uint64_t db, std::string_view name);

 private:
  std::string_view pattern_of(std::string_view name, bool may_be_folded);
  void find_stars(std::string_view pattern);
  void find_identifier();
  void find_tails();

  const KeyPatterns& patterns_;
  KeyPatterns::Matcher matcher_;
  KeySyntax syntax_;
  std::array<char, KeySyntax::longest_pattern> room_;
  std::vector<std::string_view> stars_;
  KeyAnatomy key_;
};

std::string_view without_java_start(std::string_view name);

// Takes the last word off the text, and returns it in lower case: "id" of user_id, userId or userID. Empty if the text
// has no ASCII letter.
std::string take_last_word(std::string_view& text);

}  // namespace rdbkit
