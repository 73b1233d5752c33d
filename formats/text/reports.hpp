// The results of the commands, for people.
#pragma once

#include "analysis/validate.hpp"
#include "text/palette.hpp"

namespace rdbkit {

std::string report_text(const ValidationReport& report, const Palette& colours);

}  // namespace rdbkit
