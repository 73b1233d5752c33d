#pragma once

#include "convert/data_file.hpp"
#include "snapshot/encode/loss_gate.hpp"
#include "terminal.hpp"

namespace rdbkit {

// The bar must outlive these callbacks.

// Tells the user of each loss that is allowed, and of the first few that are not.
LossCallback loss_printer(bool allow_loss, ProgressBar& progress);

// Shows progress, and speaks up about bytes that follow a snapshot. If those are data, leaving them out is a loss.
ReadingOptions reading_options(bool allow_loss, bool try_newer, ProgressBar& progress);

}  // namespace rdbkit
