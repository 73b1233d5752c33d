#pragma once

#include "snapshot/loss_gate.hpp"
#include "terminal.hpp"

namespace rdbkit {

// Tells the user of each loss that is allowed, and of the first few that are not. The bar must outlive the
// callback.
LossCallback loss_printer(bool allow_loss, ProgressBar& progress);

}  // namespace rdbkit
