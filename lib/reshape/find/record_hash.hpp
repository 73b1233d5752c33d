#pragma once

#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

// Whether the key is a hash that describes one thing, as a job's does, and is no map of many: it has up to 100 fields,
// and at least half of their names have no digit and no @. It leaves the value to be read.
bool is_record_hash(const Record& key, RecordReader& reader);

}  // namespace rdbkit
