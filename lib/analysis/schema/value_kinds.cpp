#include "lib/analysis/schema/value_kinds.hpp"

#include <array>
#include <cmath>

#include <fmt/format.h>

#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {
namespace {

constexpr auto value_kind_names = std::to_array<std::string_view>(
    {"null", "boolean", "integer", "real", "text", "bytes", "date", "datetime", "decimal", "uuid", "symbol", "enum",
     "cycle", "array", "tuple", "set", "map", "object"});
static_assert(value_kind_names.size() == static_cast<std::size_t>(Node::Kind::object) + 1);

std::optional<Node::Kind> number_kind_of(std::string_view rest) {
  const auto take_one_of = [&](std::string_view bytes) {
    const bool is_there = !rest.empty() && bytes.find(rest.front()) != std::string_view::npos;
    if (is_there) rest.remove_prefix(1);
    return is_there;
  };
  const auto take_digits = [&] {
    const std::size_t digits = std::min(rest.find_first_not_of("0123456789"), rest.size());
    rest.remove_prefix(digits);
    return digits > 0;
  };
  take_one_of("-");
  if (!take_one_of("0") && !take_digits()) return std::nullopt;
  if (rest.empty()) return Node::Kind::integer;
  if (take_one_of(".") && !take_digits()) return std::nullopt;
  if (take_one_of("eE")) {
    take_one_of("+-");
    if (!take_digits()) return std::nullopt;
  }
  return rest.empty() ? std::optional(Node::Kind::real) : std::nullopt;
}

}  // namespace

std::optional<double> exact_real(std::string_view text, Exactness exactness) {
  if (exactness == Exactness::of_number && text.ends_with(".0")) text.remove_suffix(2);
  const std::optional<double> number = parse_double(text);
  // SQLite does not keep the sign of a zero.
  if (!number || !std::isfinite(*number) || text == "-0") return std::nullopt;
  return fmt::to_string(*number) == text ? number : std::nullopt;
}

ValueKinds::ValueKinds(Node::Kind kind, std::string_view text, Exactness exactness) : ValueKinds(kind) {
  constexpr std::size_t digits_of_any_double = 15;
  if (kind == Node::Kind::null) return;
  const bool is_number = kind == Node::Kind::integer || kind == Node::Kind::real;
  has_non_integer_ = !is_number || !canonical_integer(text);
  const bool is_short_integer = !has_non_integer_ && text.size() <= digits_of_any_double;
  has_non_real_ = !is_short_integer && !(is_number && exact_real(text, exactness));
}

bool ValueKinds::has_only(std::initializer_list<Node::Kind> kinds) const {
  std::uint32_t others = bits_;
  for (const Node::Kind kind : kinds) others &= ~ValueKinds(kind).bits_;
  return others == 0;
}

std::optional<ValueKinds> ValueKinds::named(std::string_view name) {
  for (std::size_t kind = 0; kind < value_kind_names.size(); ++kind) {
    if (value_kind_names[kind] == name) return ValueKinds(static_cast<Node::Kind>(kind));
  }
  return std::nullopt;
}

std::vector<std::string_view> ValueKinds::names() const {
  std::vector<std::string_view> names;
  for (std::size_t kind = 0; kind < value_kind_names.size(); ++kind) {
    if ((bits_ >> kind & 1U) != 0) names.push_back(value_kind_names[kind]);
  }
  return names;
}

Node::Kind plain_kind_of(Element value) {
  if (value.is_integer()) return Node::Kind::integer;
  if (const std::optional<Node::Kind> kind = number_kind_of(value.bytes())) return *kind;
  return is_utf8(value.bytes()) ? Node::Kind::text : Node::Kind::bytes;
}

}  // namespace rdbkit
