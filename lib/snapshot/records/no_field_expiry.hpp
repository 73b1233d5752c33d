#pragma once

#include <optional>

#include <rdbkit/value.hpp>

namespace rdbkit {

// For the loops that call on_hash_field(). To pass std::nullopt there, the compiler stores one byte and at once loads
// sixteen, which stalls the CPU for each field. It cannot see the value of this, and so just copies it.
extern const std::optional<UnixMs> no_field_expiry;

}  // namespace rdbkit
