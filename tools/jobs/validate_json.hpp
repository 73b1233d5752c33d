// Checking JSON records: would they make a snapshot that the target loads?
#pragma once

#include "formats/dispatch/data_file.hpp"
#include "lib/analysis/validate/validate.hpp"

namespace rdbkit {

// What the reader of JSON warns of, such as an expiry that looks like seconds. Those become findings.
struct JsonRemarks {
  std::vector<std::string> lines;
  Warnings warnings{[this](const std::string& line) { lines.push_back(line); }};
};

// The file must have been opened with the warnings of `remarks`. It stops at the first record that is refused.
ValidationReport validate_json(DataFile& json, const ValidateParams& params, JsonRemarks& remarks);

}  // namespace rdbkit
