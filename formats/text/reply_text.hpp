#pragma once

#include <rdbkit/keyspace.hpp>

#include "lib/io/output.hpp"

namespace rdbkit {

// As redis-cli shows it on a terminal, with a newline at the end.
void write_reply_text(Output& out, const Reply& reply, std::size_t indent = 0);

// As `redis-cli --raw` does: a line for each string or number, with no quotes and no numbering.
// For a terminal, what would act on that is still escaped.
void write_reply_raw(Output& out, const Reply& reply, bool is_for_terminal);

}  // namespace rdbkit
