#pragma once

#include "convert/selection.hpp"

namespace rdbkit {

// Returns the release that they are for, or null if they are for any.
const Release* convert_to_commands(const Selection& selection, Sink& sink, const ConvertParams& options,
                                   const LossCallback& on_loss);

}  // namespace rdbkit
