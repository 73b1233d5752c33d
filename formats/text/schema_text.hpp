#pragma once

#include "formats/text/palette.hpp"
#include "lib/analysis/stats/pattern_folding.hpp"

namespace rdbkit {

// What the first `max_rows` patterns hold, with as many fields of each. Empty if they have no schemas.
std::string schema_text(std::span<const Pattern> patterns, std::size_t max_rows, const Palette& colours,
                        std::size_t columns);

}  // namespace rdbkit
