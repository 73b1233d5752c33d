// The loss rule for a value that has a format, but is damaged or past a limit. Every job tolerates it: the value is
// given as its bytes, and the job fails at its end, when InputLosses::take_tolerated() is not empty.
#pragma once

#include "lib/base/input_losses.hpp"

namespace rdbkit {

// `place` has the key, and `problem` is ValueDecoder::problem(). `advice` is for a command that has --raw.
inline void report_undecoded(InputLosses& losses, const Place& place, const std::string& problem,
                             const std::string& advice = "--raw decodes nothing") {
  losses.add_within_key({LossKind::undecoded_values, place, "a value stays as bytes, since " + problem, advice});
}

}  // namespace rdbkit
