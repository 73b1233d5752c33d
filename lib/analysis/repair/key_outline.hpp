// A quick look at bytes that may be a key. To have the decoder refuse them takes a thousand times as long.
#pragma once

#include <optional>
#include <string_view>

#include <rdbkit/element.hpp>

#include "snapshot/spec/format.hpp"

namespace rdbkit {

struct KeyOutline {
  Element name;               // As much of it as the bytes have, unless it is packed.
  std::size_t name_size = 0;  // As it is stored.
  bool has_packed_name = false;
  std::string_view after_value;  // Empty if the value is not one string, or ends beyond the bytes.

  // True also if that is not known.
  bool is_followed_by_tag(Format format) const;
};

// For bytes that start with the tag of `type`. Nothing if the name or the start of the value shows them to be no key.
std::optional<KeyOutline> outline_key(const ValueType& type, std::string_view bytes);

}  // namespace rdbkit
