// Among many random tokens, a few happen to look like words, wholly or in part: sess:abc-* beside sess:*.
#pragma once

#include "lib/analysis/stats/pattern_folding.hpp"

namespace rdbkit {

// Gives each such pattern the text of the one that it has strayed from.
void gather_stray_tokens(std::vector<Pattern>& patterns);

// Whether it would be gathered into the host if there were enough like it.
bool may_be_stray_of(const Pattern& host, const Pattern& pattern);

}  // namespace rdbkit
