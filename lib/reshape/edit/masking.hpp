#pragma once

#include "lib/base/warnings.hpp"
#include "lib/reshape/edit/edited_data.hpp"
#include "lib/reshape/edit/edits.hpp"
#include "lib/snapshot/encode/loss.hpp"

namespace rdbkit {

// What of the record cannot be masked, and so is left out.
std::optional<LostPart> unmaskable_part_of(const Record& record);

// Finds the words to keep in all of the inputs, so that these do not depend on a filter. False if all can be masked.
bool survey_for_masking(const Edits& edits, std::span<DataSet* const> inputs, unsigned threads);

// After that. The edits must outlive the result.
MakeEdit mask_records(const Edits& edits, Warnings& warnings);

}  // namespace rdbkit
