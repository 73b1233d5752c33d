#pragma once

#include <rdbkit/record.hpp>

#include "base/digest.hpp"
#include "snapshot/records/record_reader.hpp"

namespace rdbkit {

// A digest of what the current record holds, apart from its name and its own expiry. It is the same for the same
// data in any encoding, release or element order. Only a stream's bookkeeping, which versions store differently,
// can make it differ for data that is the same.
Digest digest_of_value(const Record& record, RecordReader& reader, bool with_field_expiries = true);

}  // namespace rdbkit
