// The edits of a key's name, database and expiries.
#pragma once

#include "reshape/edit/edited_data.hpp"
#include "reshape/edit/edits.hpp"

namespace rdbkit {

// The edits must outlive the results.
MakeEdit move_keys(const Edits& edits);
// For a shift by age, it looks up when the input was saved.
MakeEdit change_expiries(const Edits& edits, DataSet& input);

}  // namespace rdbkit
