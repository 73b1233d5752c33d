// A quick look at bytes that may be a key. To have the decoder refuse them takes a thousand times as long.
#pragma once

#include <optional>
#include <string_view>

#include <rdbkit/element.hpp>

#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

struct KeyOutline {
  Element name;               // As much of it as the bytes have, unless it is packed.
  std::size_t name_size = 0;  // As it is stored.
  bool has_packed_name = false;
  std::string_view value;  // And all that follows it.
};

// For bytes that start with a tag. Nothing if no name follows that.
std::optional<KeyOutline> outline_key(std::string_view bytes);
// Nothing if the bytes are no value of that type. Else what follows the value, or no bytes if that is not known.
std::optional<std::string_view> pass_value(const ValueType& type, std::string_view value);

// Takes a length off the front, if it has up to 32 bits and a byte follows it.
std::optional<std::size_t> take_length(std::string_view& bytes);

}  // namespace rdbkit
