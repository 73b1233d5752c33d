#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace re2 {
class RE2;
}

namespace rdbkit {

// In the syntax of RE2, whose time is linear. A pattern of ASCII goes by bytes, so that it also works on binary data.
// Any other goes by UTF-8 characters. Threads can share one, but are faster with their own.
class Regex {
 public:
  // Throws bad_argument.
  explicit Regex(const std::string& pattern);

  // Where it first matches, or npos.
  std::size_t find_in(std::string_view bytes) const;
  bool is_in(std::string_view bytes) const;

 private:
  std::shared_ptr<const re2::RE2> compiled_;
};

}  // namespace rdbkit
