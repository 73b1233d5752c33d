// What a server answers, in RESP2. It is untrusted, so its size and depth are limited.
//
//   +OK\r\n    -ERR why\r\n    :12\r\n    $2\r\nhi\r\n    *2\r\n  reply  reply      a size of -1 is null
#pragma once

#include <rdbkit/keyspace.hpp>

#include "lib/io/input.hpp"

namespace rdbkit {

// Neither asks for a byte past its end. Both throw InputError.
Reply read_reply(Input& input);
// Without its CR LF. It lasts until the input is next read.
std::string_view read_reply_line(Input& input);

inline bool is_refusal(const Reply& reply, std::string_view start = "") {
  return reply.kind == Reply::Kind::error && reply.text.starts_with(start);
}

inline bool is_refusal_with(const Reply& reply, std::string_view words) {
  return is_refusal(reply) && reply.text.find(words) != std::string::npos;
}

// With a script, or with loading its data. That says nothing about the command.
inline bool is_busy(const Reply& reply) { return is_refusal(reply, "BUSY ") || is_refusal(reply, "LOADING"); }

// Whether the command itself is unknown, renamed or not permitted, whatever its arguments.
bool is_unavailable(const Reply& reply);

}  // namespace rdbkit
