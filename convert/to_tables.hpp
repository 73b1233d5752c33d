#pragma once

#include "convert/selection.hpp"

namespace rdbkit {

void convert_to_csv(const Selection& selection, Sink& sink, const ConvertParams& options,
                    const LossCallback& on_loss);
void convert_to_sqlite(const Selection& selection, Sink& sink, const ConvertParams& options,
                       const LossCallback& on_loss);

}  // namespace rdbkit
