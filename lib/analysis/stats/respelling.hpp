// The patterns of a stored report that has the first spelling, beside those of today.
#pragma once

#include "lib/analysis/stats/pattern_folding.hpp"

namespace rdbkit {

// In today's spelling, as far as their texts tell what their keys were. Those that become the same are added up.
std::vector<Pattern> respelled(const std::vector<Pattern>& patterns, const KeySyntax& syntax);

// Whether the keys of a respelled pattern may have the other one today. Its text does not always tell: hits:*:*:* may
// have been folded from timestamps, which are now hits:*.
bool may_be_spelled_as(std::string_view earlier, std::string_view current, const KeySyntax& syntax);

// Whether a separator within a timestamp or a Java string's length can have put the keys of today's pattern into this
// folded one: cpu_*_max may have been *:*:*_max.
bool may_have_split_into(std::string_view folded, std::string_view current, const KeySyntax& syntax);

}  // namespace rdbkit
