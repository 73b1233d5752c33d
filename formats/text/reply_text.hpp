#pragma once

#include <rdbkit/keyspace.hpp>

#include "io/output.hpp"

namespace rdbkit {

// As redis-cli shows it on a terminal, with a newline at the end.
void write_reply_text(Output& out, const Reply& reply, std::size_t indent = 0);

}  // namespace rdbkit
