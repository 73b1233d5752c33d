#include "lib/keyspace/commands/c_strings.hpp"

#include <algorithm>

#include "lib/base/numbers.hpp"

namespace rdbkit {

std::optional<std::uint64_t> parse_lax_unsigned(std::string_view word) {
  if (word.starts_with('-') && canonical_integer(word)) return std::nullopt;
  // Any other word goes to strtoull(), where a negative number wraps round.
  std::string_view digits = up_to_nul(word);
  digits.remove_prefix(std::min(digits.find_first_not_of(" \t\n\v\f\r"), digits.size()));
  const bool is_negative = digits.starts_with('-');
  if (is_negative || digits.starts_with('+')) digits.remove_prefix(1);
  const std::optional<std::uint64_t> number = parse_integer<std::uint64_t>(digits);
  if (!number) return std::nullopt;
  return is_negative ? 0 - *number : *number;
}

}  // namespace rdbkit
