// Writing in the dialect of Dragonfly or KeyDB, for a file that came in it. The layouts are at their decoders.
#pragma once

#include "lib/snapshot/encode/encoder.hpp"

namespace rdbkit {

// The flags and the timestamp that stand ahead of a key.
void write_dialect_prefix(Output& out, const Record& key);

// A set, sorted set or hash with the expiries of its members, or nothing if the dialect cannot hold them.
// `read` is called more than once.
std::optional<ReadyValue> with_dialect_expiries(Dialect dialect, Type type,
                                                const std::function<void(ValueVisitor&)>& read);

}  // namespace rdbkit
