#pragma once

#include "formats/dispatch/selection.hpp"
#include "lib/snapshot/encode/load_check.hpp"
#include "lib/snapshot/encode/output_plan.hpp"

namespace rdbkit {

// Null if all are JSON. Throws if no release loads all the snapshots.
const Release* newest_writer_of(std::span<DataFile* const> inputs);
// The release that output is for: the target, or else the newest of those that wrote the inputs. Null if there is
// no target and some input is not a snapshot, so that only its contents can tell.
const Release* release_for(std::span<DataFile* const> inputs, const Release* target);

OutputPlan plan_conversion(std::span<DataFile* const> inputs, const ConvertParams& params, const Release& release);

LoadCheck::Options load_check_options(const ConvertParams& params, const Release& release, LoadCheck::Output output,
                                      const Release* writer = nullptr);

// That of release_for(), or else the oldest that holds it all, for which it reads the inputs.
const Release& release_that_holds(const Selection& selection, const ConvertParams& params);

}  // namespace rdbkit
