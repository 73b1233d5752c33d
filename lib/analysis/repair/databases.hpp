// Which database the keys after a gap belong to, and which keys are there twice. The two questions are one: a name
// that comes again after a gap may be a copy, or may show that the gap held a SELECT.
#pragma once

#include "lib/analysis/repair/survey.hpp"

namespace rdbkit {

// Each repeat is a key and the one before it of the same name, in the database that the survey took them to be in.
// Corrects the databases in the survey, and adds its omissions.
void settle_databases(const InputFile& file, std::vector<Repeat> repeats, Survey& survey);

}  // namespace rdbkit
