// What --value and --value-regex look for in one string.
#pragma once

#include <cstring>
#include <vector>

#include "lib/reshape/find/regex.hpp"

namespace rdbkit {

// Any one of them is a match. For one thread.
class Needles {
 public:
  static constexpr std::size_t none = std::string_view::npos;

  // A text is also found as JSON would escape it, since a log line may hold JSON and not be JSON.
  Needles(const std::vector<std::string>& texts, const std::vector<std::string>& regexes);

  bool are_in(std::string_view bytes) const {
    if (find_text(texts_, bytes) != none) return true;
    return has_more_than_texts_ && are_others_in(bytes);
  }
  // The offset of a match, or `none`.
  std::size_t find_in(std::string_view bytes) const;

  bool may_match_integers() const { return may_match_integers_; }
  // Whether a part of a string can have a match though the whole has none, as with ^ and $.
  bool may_match_part_alone() const { return !regexes_.empty(); }

 private:
  static std::size_t find_text(const std::vector<std::string>& texts, std::string_view bytes) {
    for (const std::string& text : texts) {
      if (bytes.size() < text.size()) continue;
      const void* found = ::memmem(bytes.data(), bytes.size(), text.data(), text.size());
      if (found != nullptr) return static_cast<std::size_t>(static_cast<const char*>(found) - bytes.data());
    }
    return none;
  }
  std::size_t find_escaped(std::string_view bytes) const;
  bool are_others_in(std::string_view bytes) const;

  std::vector<std::string> texts_;
  std::vector<std::string> escaped_texts_;
  std::vector<Regex> regexes_;
  bool has_more_than_texts_ = false;
  bool may_match_integers_ = false;
};

}  // namespace rdbkit
