#pragma once

#include "convert/selection.hpp"

namespace rdbkit {

// Writes the one key of the selection as DUMP would give it. Throws bad_argument, with nothing written, if there is
// none or more than one.
const Release& convert_to_payload(const Selection& selection, Sink& sink, const ConvertParams& options,
                                  const LossCallback& on_loss);

}  // namespace rdbkit
