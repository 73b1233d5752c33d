// The results of the commands, for people.
#pragma once

#include <rdbkit/validate.hpp>

#include "formats/text/palette.hpp"
#include "lib/analysis/repair/repair.hpp"

namespace rdbkit {

std::string report_text(const ValidateResult::File& report, const Palette& colours);

std::string report_text(const RepairReport& report, std::string_view output_name, const Palette& colours);

}  // namespace rdbkit
