// The pattern of a key is its name with a * for each identifier: user:1234:cart has the pattern user:*:cart.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rdbkit {

constexpr std::string_view any_part = "*";
// Ends a pattern that was cut short, and stands for any number of parts.
constexpr std::string_view any_rest = "**";
// Java writes a string as these bytes, two of length, and the text. Spring does that to keys by default.
constexpr std::string_view java_string_start("\xac\xed\x00\x05t", 5);

// The rules for what is an identifier. Masks and samples keep to the first, since a seed must go on giving the same.
// The second adds a timestamp, the sign of a number and the length of a Java string.
enum class Spelling : std::uint8_t { first = 1, second = 2 };
constexpr Spelling spelling_of_stats = Spelling::second;

// Cuts one text into parts. It must not outlive the syntax that it came from.
class Splitter {
 public:
  struct Segment {
    std::string_view name;
    std::string_view whole;  // With the separator after it, if there is one.
  };

  explicit Splitter(std::span<const std::string> separators) : separators_(separators) {}

  Segment first_part(std::string_view text) const;
  std::vector<Segment> parts(std::string_view text) const;
  // The same for the texts that one syntax cuts at the same separators, and ordered likewise in every run.
  const std::string* family() const { return separators_.data(); }

 private:
  std::span<const std::string> separators_;
};

class KeySyntax {
 public:
  // The room that write_pattern() needs.
  static constexpr std::size_t longest_pattern = 256;

  // With no separators, each key has its own, and identifiers are found anywhere in it: order-7.json is
  // order-*.json. With some, all of them separate, and only whole parts are identifiers. Throws bad_argument.
  KeySyntax() = default;
  explicit KeySyntax(std::vector<std::string> separators);

  const std::vector<std::string>& separators() const { return separators_; }
  Splitter splitter_for(std::string_view text) const;
  // Returns the end of what it wrote.
  char* write_pattern(std::string_view key, char* out, Spelling spelling = Spelling::first) const;

 private:
  std::vector<std::string> separators_;
};

}  // namespace rdbkit
