// The options that change keys.
#pragma once

#include "command.hpp"
#include "filters.hpp"
#include "inputs.hpp"
#include "reshape/edit/edits.hpp"

namespace rdbkit {

// It starts a section of the help.
void declare_edits(Arguments& arguments, Edits& edits);
// Once the command line has been read.
void complete_edits(Edits& edits, const FilterChoice& filters, InputChoice& input);
// Once all is written: the words that masking has kept.
void tell_of_edits(const Edits& edits);

}  // namespace rdbkit
