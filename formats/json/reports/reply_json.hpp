#pragma once

#include <rdbkit/keyspace.hpp>

#include "lib/io/output.hpp"

namespace rdbkit {

// A string, a number, null or an array, or {"error":"..."}. No newline follows.
void write_reply_json(Output& out, const Reply& reply);

}  // namespace rdbkit
