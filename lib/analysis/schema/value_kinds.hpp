#pragma once

#include <optional>

#include <rdbkit/element.hpp>

#include "lib/values/document.hpp"

namespace rdbkit {

// A number in a document is the same with or without ".0". Stored text is not.
enum class Exactness { of_text, of_number };

// The double that prints back as this, in its shortest form.
std::optional<double> exact_real(std::string_view text, Exactness exactness);

// Some kinds of value, such as text and integer.
class ValueKinds {
 public:
  ValueKinds() = default;
  explicit ValueKinds(Node::Kind kind) : bits_(1U << static_cast<unsigned>(kind)) {}
  // That of one value, whose text counts if it is a number.
  ValueKinds(Node::Kind kind, std::string_view text, Exactness exactness);
  static std::optional<ValueKinds> named(std::string_view name);

  ValueKinds& operator|=(ValueKinds more) {
    bits_ |= more.bits_;
    has_non_integer_ |= more.has_non_integer_;
    has_non_real_ |= more.has_non_real_;
    return *this;
  }
  std::vector<std::string_view> names() const;
  bool has_only(std::initializer_list<Node::Kind> kinds) const;
  // Whether each value but a null prints back from 64 bits.
  bool are_exact_integers() const { return !has_non_integer_; }
  bool are_exact_reals() const { return !has_non_real_; }

 private:
  std::uint32_t bits_ = 0;
  bool has_non_integer_ = false;
  bool has_non_real_ = false;
};

// For a string of no format: integer, real, text or bytes. A number must be written as in JSON, so 007 is text.
Node::Kind plain_kind_of(Element value);

}  // namespace rdbkit
