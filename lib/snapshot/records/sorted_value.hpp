#pragma once

#include "lib/io/sorter.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

// Reads the current value so that members and fields come in the order of their bytes, and array slots by index.
// Other types have an order of their own, and are read as they are.
void read_sorted(const Record& record, RecordReader& reader, Sorter& sorter, ValueVisitor& visitor);

}  // namespace rdbkit
