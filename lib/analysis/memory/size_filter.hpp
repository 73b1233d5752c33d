// Filtering by Filter::min_size. A value can be read only once, and a job must know whether it wants a key before
// it reads it. So a second reader goes through the input in step with the job's, and measures the keys that it asks
// about. That needs no memory, whatever the size of a value or the number of keys.
#pragma once

#include "snapshot/records/data_set.hpp"
#include "snapshot/records/filter.hpp"

namespace rdbkit {

// The same records as input.read(). If the filter has a size, a pipe is copied to a temporary file first.
std::unique_ptr<RecordReader> read_for_filter(DataSet& input, const Filter& filter);

// For the current record of a reader from read_for_filter(), or of its batches. What is no key is large enough.
bool is_large_enough(const Filter& filter, const Record& record, RecordReader& reader);

inline bool passes(const Filter& filter, const Record& record, RecordReader& reader) {
  return filter.keeps(record) && is_large_enough(filter, record, reader);
}

}  // namespace rdbkit
