#pragma once

#include "convert/selection.hpp"

namespace rdbkit {

void convert_to_commands(const Selection& selection, Sink& sink, const ConvertParams& options,
                         const LossCallback& on_loss);

}  // namespace rdbkit
