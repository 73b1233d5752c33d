// The second pass of a repair: writing what the survey found.
#pragma once

#include "analysis/repair/survey.hpp"
#include "snapshot/encode/encoder.hpp"

namespace rdbkit {

// Completes the survey's report.
void rewrite(const InputFile& file, Survey& survey, const OutputPlan& plan, LossGate& gate);

}  // namespace rdbkit
