#pragma once

#include <optional>

#include <rdbkit/element.hpp>

#include "lib/values/document.hpp"

namespace rdbkit {

// Some kinds of value, such as text and integer.
class ValueKinds {
 public:
  ValueKinds() = default;
  explicit ValueKinds(Node::Kind kind) : bits_(1U << static_cast<unsigned>(kind)) {}
  static std::optional<ValueKinds> named(std::string_view name);

  ValueKinds& operator|=(ValueKinds more) {
    bits_ |= more.bits_;
    return *this;
  }
  std::vector<std::string_view> names() const;

 private:
  std::uint32_t bits_ = 0;
};

// For a string of no format: integer, real, text or bytes. A number must be written as in JSON, so 007 is text.
Node::Kind plain_kind_of(Element value);

}  // namespace rdbkit
