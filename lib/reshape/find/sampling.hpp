// Choosing some keys by a hash of their names, so that a key which is chosen today is chosen tomorrow.
#pragma once

#include "lib/snapshot/records/data_set.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// A larger share has all the keys of a smaller one.
void keep_sample(Filter& filter, double percent, std::string_view seed);

// Of those that pass the filter, so many of each pattern, type and encoding. It reads the inputs twice.
void keep_per_pattern(Filter& filter, std::uint64_t count, std::string_view seed, std::span<DataSet* const> inputs,
                      unsigned threads);

}  // namespace rdbkit
