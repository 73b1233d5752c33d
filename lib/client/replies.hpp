// What a server answers, in RESP2. It is untrusted, so its size and depth are limited.
//
//   +OK\r\n    -ERR why\r\n    :12\r\n    $2\r\nhi\r\n    *2\r\n  reply  reply      a size of -1 is null
#pragma once

#include <rdbkit/keyspace.hpp>

#include "lib/io/input.hpp"

namespace rdbkit {

// Of a reply that holds none of the user's data.
constexpr std::uint64_t longest_plain_reply = 16 * mib;
// Of any other. Memory is taken only as its bytes arrive.
constexpr std::uint64_t longest_data_reply = 16 * gib;

// Neither asks for a byte past its end. Both throw InputError.
Reply read_reply(Input& input, std::uint64_t max_bytes = longest_plain_reply);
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

// Whether the same command may work in a moment.
inline bool is_passing_refusal(const Reply& reply) {
  return is_busy(reply) || is_refusal(reply, "TRYAGAIN") || is_refusal(reply, "CLUSTERDOWN");
}

inline bool is_redirection(const Reply& reply) { return is_refusal(reply, "MOVED ") || is_refusal(reply, "ASK "); }

// Of a flat list of names and values. A null reply if it has no such name.
const Reply& member_of(const Reply& list, std::string_view name);

// Whether the command itself is unknown, renamed or not permitted, whatever its arguments.
bool is_unavailable(const Reply& reply);

}  // namespace rdbkit
