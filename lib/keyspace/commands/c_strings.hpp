// A server reads some words with the C library, which stops at a NUL and is lax about numbers. It logs them as they
// came, so a replay must read them likewise.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "lib/base/display.hpp"

namespace rdbkit {

inline std::string_view up_to_nul(std::string_view word) { return word.substr(0, word.find('\0')); }

// As strcasecmp() compares them. The option is in lower case.
inline bool is_option_word(std::string_view word, std::string_view option) {
  const bool ends_early = word.size() > option.size() && word[option.size()] == '\0';
  return is_word(ends_early ? word.substr(0, option.size()) : word, option);
}

// A part of a stream ID, or an index of an array. Space, a sign and zeros may come first.
std::optional<std::uint64_t> parse_lax_unsigned(std::string_view word);

}  // namespace rdbkit
