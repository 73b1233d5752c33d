#include "lib/modules/part_json.hpp"

#include <cmath>

#include <fmt/core.h>

#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"
#include "lib/values/document_json.hpp"

namespace rdbkit {

PartJson& PartJson::add_json(std::string_view json) {
  if (!text_.empty() && text_.back() != '{' && text_.back() != '[' && text_.back() != ':') text_ += ',';
  text_ += json;
  return *this;
}

PartJson& PartJson::name(std::string_view name) { return add(as_utf8_text(name)).close(':'); }

PartJson& PartJson::add(std::string_view bytes) {
  const Node leaf{.kind = is_utf8(bytes) ? Node::Kind::text : Node::Kind::bytes, .text = bytes};
  return add_json(leaf_json(leaf));
}

PartJson& PartJson::add(double number) {
  if (std::isnan(number)) return add("nan");
  if (std::isinf(number)) return add(number > 0 ? "inf" : "-inf");
  // Parsers read -0 as the integer 0, and lose its sign.
  if (number == 0 && std::signbit(number)) return add_json("-0.0");
  DoubleText digits;
  return add_json(shortest_text(number, digits));
}

PartJson& PartJson::add(float number) {
  if (!std::isnormal(number)) return add(static_cast<double>(number));
  DoubleText digits;
  return add_json({digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr});
}

PartJson& PartJson::add_digest(std::uint64_t lasting_hash) {
  return add_json(fmt::format(R"("digest {:016x}")", lasting_hash));
}

}  // namespace rdbkit
