// What the commands print under --json: one object to a line.
#pragma once

#include <rdbkit/validate.hpp>

#include "lib/analysis/repair/repair.hpp"
#include "lib/io/output.hpp"

namespace rdbkit {

// `advice` is a command line, or empty.
void write_json_report(Output& out, const ValidateResult::File& report, std::string_view advice);

void write_json_report(Output& out, const RepairReport& report);

}  // namespace rdbkit
