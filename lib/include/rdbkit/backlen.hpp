#pragma once

namespace rdbkit {

// Servers disagree on the back-length of a listpack entry of exactly 16383, 2097151 or 268435455 bytes, and each
// refuses or misreads the other's.
enum class BacklenForm {
  wide,     // Redis up to 8.6, Valkey up to 9.0.
  compact,  // Redis 8.8, Valkey 9.1.
};

}  // namespace rdbkit
