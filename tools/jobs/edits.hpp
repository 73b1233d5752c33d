// From the options that change keys to Edits.
#pragma once

#include <rdbkit/options.hpp>

#include "lib/reshape/edit/edits.hpp"

namespace rdbkit {

// The filters have the seed. Throws for options that are wrong.
Edits edits_from(const EditOptions& options, const FilterOptions& filters);

}  // namespace rdbkit
