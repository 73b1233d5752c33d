// Finds an option that matches nothing before a job has written anything.
#pragma once

#include "formats/dispatch/conversion.hpp"
#include "tools/jobs/filters.hpp"

namespace rdbkit {

// Reads the files until the filters have met the requirements, and each new prefix and database has met a key. That is
// usually soon. Throws bad_argument if it is never.
void check_options_match(std::span<DataFile* const> files, const ConvertParams& params, const Filters& filters,
                         Filters::Requirements required);

}  // namespace rdbkit
