#pragma once

#include "convert/data_file.hpp"
#include "snapshot/encode/loss_gate.hpp"
#include "terminal.hpp"

namespace rdbkit {

// The bar must outlive the callback.

// Tells the user of each loss that is allowed, and of the first few that are not.
LossCallback loss_printer(bool allow_loss, ProgressBar& progress);

}  // namespace rdbkit
