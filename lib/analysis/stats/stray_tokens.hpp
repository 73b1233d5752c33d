// Among many random tokens, a few happen to look like words, wholly or in part: sess:abc-* beside sess:*.
#pragma once

#include "analysis/stats/pattern_folding.hpp"

namespace rdbkit {

// Gives each such pattern the text of the one that it has strayed from.
void gather_stray_tokens(std::vector<Pattern>& patterns);

}  // namespace rdbkit
