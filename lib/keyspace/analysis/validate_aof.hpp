// Finds all in an AOF that would stop a server, or make it load wrongly.
#pragma once

#include "lib/analysis/validate/validate.hpp"
#include "lib/keyspace/aof/history.hpp"

namespace rdbkit {

ValidationReport validate_aof(SnapshotFile& input, const ValidateParams& options, const AofOptions& aof_options,
                              Warnings& warnings = Warnings::unheard());

}  // namespace rdbkit
