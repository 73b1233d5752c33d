// Adding to the keys that a filter chooses those that they refer to, and so on from those.
#pragma once

#include "lib/base/warnings.hpp"
#include "lib/snapshot/records/data_set.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// Puts over a filtered input whatever will leave out some of its elements, since those refer to nothing. It may
// return null.
using MakeCut = std::function<std::unique_ptr<DataSet>(DataSet&)>;

// Sets the filter's `settled_choice`. It reads the inputs three times, and then each added key where it lies.
void keep_references(Filter& filter, std::span<DataSet* const> inputs, const MakeCut& make_cut,
                     const Resources& resources, Warnings& warnings);

}  // namespace rdbkit
