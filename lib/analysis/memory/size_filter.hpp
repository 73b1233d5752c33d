// Filtering by `min_size`, for which each value is looked at twice: to measure it, and then by the job.
#pragma once

#include "lib/snapshot/records/filtered_data.hpp"

namespace rdbkit {

// Whether a key passes the filter's content tests, and takes its memory or more. Empty if
// any key will do.
MakeKeyTest size_and_content_test(const Filter& filter, const Release* writer);

// The input with every filter applied.
inline std::unique_ptr<FilteredData> with_filters(DataSet& input, const Filter& filter) {
  return std::make_unique<FilteredData>(input, filter, size_and_content_test(filter, input.writer()));
}

}  // namespace rdbkit
