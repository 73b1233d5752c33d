// How much a node of a quicklist takes, by the servers' rules.
#pragma once

#include <algorithm>

#include <rdbkit/encoders.hpp>

#include "lib/base/bytes.hpp"

namespace rdbkit {

// A fill that counts items still has a limit in bytes, for safety.
inline std::size_t node_byte_limit(int fill) { return fill >= 0 ? 8 * kib : 2 * kib << -std::max(fill, -5); }

inline bool fits_one_node(std::size_t bytes, std::size_t count, int fill) {
  return bytes <= node_byte_limit(fill) && (fill < 0 || count <= static_cast<std::size_t>(std::max(fill, 1)));
}

inline bool needs_plain_node(std::size_t item_size, const QuicklistEncoder::Options& options) {
  return options.listpack_nodes && item_size > (options.plain_nodes ? node_byte_limit(options.fill) : gib - 1);
}

// Servers do not encode an item to see whether it fits. They add a guess to the size of its text.
inline bool node_has_room(std::size_t bytes, std::size_t count, std::size_t item_size,
                          const QuicklistEncoder::Options& options) {
  const std::size_t overhead = options.listpack_nodes ? 8U
                                                      : (item_size < 254 ? 1U : 5U) + (item_size < 64      ? 1U
                                                                                       : item_size < 16384 ? 2U
                                                                                                           : 5U);
  return fits_one_node(bytes + item_size + overhead, count + 1, options.fill);
}

// A server compresses a node of this many bytes or more, if that saves enough.
constexpr std::size_t smallest_compressed_node = 48;
constexpr std::size_t min_node_saving = 9;

}  // namespace rdbkit
