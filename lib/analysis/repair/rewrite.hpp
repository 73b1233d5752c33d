// The second pass of a repair: writing what the survey found.
#pragma once

#include "lib/analysis/repair/survey.hpp"
#include "lib/snapshot/encode/output_plan.hpp"

namespace rdbkit {

struct RewriteOptions {
  OutputPlan plan;
  bool keeps_partial_keys = false;
  std::optional<std::uint64_t> garbled_from;  // The offset from which the bytes may be wrong anywhere.
  MemoryBudget memory;
};

// Completes the survey's report.
void rewrite(const InputFile& file, Survey& survey, const RewriteOptions& options, LossGate& gate);

}  // namespace rdbkit
