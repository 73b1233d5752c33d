// Every key name and pattern reaches the page through page_name().
#pragma once

#include "lib/analysis/stats/key_pattern.hpp"

namespace rdbkit {

// All of it is printable, and none of it is HTML yet.
struct PageName {
  std::string label;  // As in the terminal.
  // With the escapes of redis-cli, from which the script gets the name back.
  std::string escaped;
  std::vector<std::string> escaped_parts;  // Each with its separator.
};

PageName page_name(std::string_view name, const KeySyntax& syntax);

}  // namespace rdbkit
