#include "lib/values/walk.hpp"

#include <cmath>

#include "lib/base/utf8.hpp"
#include "lib/values/binary_numbers.hpp"

namespace rdbkit {
namespace {

// Any object can be given attributes as it runs, and then they may be named after its data.
bool looks_like_attribute(std::string_view name) {
  constexpr std::ptrdiff_t max_digits = 4;
  const auto is_digit = [](char byte) { return byte >= '0' && byte <= '9'; };
  const auto is_allowed = [&](char byte) {
    return is_digit(byte) || byte == '_' || ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z');
  };
  return !name.empty() && name.size() <= max_class_name_size && !is_digit(name[0]) &&
         std::ranges::all_of(name, is_allowed) && std::ranges::count_if(name, is_digit) <= max_digits;
}

}  // namespace

NodeId Walk::fail(Fault fault) {
  if (ok()) fault_ = fault;
  rest_.remove_prefix(rest_.size());
  return no_node;
}

std::uint64_t Walk::take_big(std::size_t width) { return big_endian_value(take(width)); }

std::int64_t Walk::take_signed_big(std::size_t width) { return signed_big_endian_value(take(width)); }

std::uint64_t Walk::take_little(std::size_t width) {
  const std::string_view bytes = take(width);
  std::uint64_t value = 0;
  for (std::size_t at = bytes.size(); at-- > 0;) value = value << 8 | byte_at(&bytes[at]);
  return value;
}

std::string_view Walk::take_until(char end) {
  const std::string_view taken = take(rest_.find(end));
  take(1);
  return taken;
}

NodeId Walk::add_string(std::string_view bytes, std::string_view stored, Storage storage) {
  return add(is_utf8(bytes) ? Kind::text : Kind::bytes, bytes, stored, storage);
}

NodeId Walk::add_big_integer(std::string_view little_endian, bool is_negative, std::string_view stored,
                             Storage storage) {
  if (little_endian.size() > max_integer_size) return fail(Fault::long_integer);
  constexpr std::size_t steps_for_a_byte = 64;
  if (!spend(little_endian.size() * little_endian.size() / steps_for_a_byte, Fault::too_long)) return no_node;
  return add(Kind::integer, keep(decimal_of(little_endian, is_negative)), stored, storage);
}

NodeId Walk::add_real(double value, std::string_view stored, Storage storage) {
  if (std::isnan(value)) return add(Kind::real, "nan");
  if (std::isinf(value)) return add(Kind::real, value > 0 ? "inf" : "-inf");
  DoubleText digits;
  char* end = print_shortest(digits.data(), value);
  if (std::none_of(digits.data(), end, [](char byte) { return byte == '.' || byte == 'e'; }))
    end = std::copy_n(".0", 2, end);
  return add(Kind::real, keep({digits.data(), end}), stored, storage);
}

NodeId Walk::add_reference(NodeId target) {
  if (target == no_node) return fail();
  const NodeId reference = add(Kind::reference);
  if (ok()) document_[reference].first = target_of(target);
  return reference;
}

void Walk::append_part(NodeId object, std::string_view name, NodeId part) {
  const NodeId key = add(Kind::text, name);
  set_role(key, Node::Role::syntax);
  append(object, key);
  append(object, part);
}

NodeId Walk::find_member(NodeId parent, std::string_view name) const {
  constexpr unsigned max_tried = 16;
  const Node& node = document_[target_of(parent)];
  NodeId key = node.has_members() ? node.first : no_node;
  for (unsigned tried = 0; key != no_node && tried < max_tried; ++tried) {
    const NodeId value = document_[key].next;
    if (document_[target_of(key)].text == name) return target_of(value);
    key = document_[value].next;
  }
  return no_node;
}

std::array<NodeId, 8> Walk::first_children(NodeId parent) const {
  std::array<NodeId, 8> children{};
  const Node& node = document_[target_of(parent)];
  NodeId child = node.is_leaf() ? no_node : node.first;
  for (NodeId& place : children) {
    place = target_of(child);
    child = document_[child].next;
  }
  return children;
}

std::int64_t Walk::small_integer_in(NodeId leaf) const {
  const Node& node = document_[leaf];
  return node.kind == Kind::integer ? parse_integer<std::int32_t>(node.text.substr(0, 12)).value_or(0) : 0;
}

void Walk::reinterpret(NodeId node, NodeId raw, Kind kind, std::string_view text, Storage storage) {
  if (!ok() || node == no_node || raw == no_node) return;
  const std::string_view stored = std::exchange(document_[raw].stored, {});
  document_[raw].role = Node::Role::syntax;
  document_[node] = {
      .kind = kind, .storage = storage, .next = document_[node].next, .text = text, .stored = stored};
}

void Walk::set_role(NodeId id, Node::Role role, unsigned depth) {
  constexpr unsigned max_depth = 8;
  Node& node = document_[target_of(id)];
  if (target_of(id) == no_node || node.role != Node::Role::data || depth > max_depth) return;
  node.role = role;
  if (node.is_leaf()) return;
  for (NodeId child = node.first; child != no_node; child = document_[child].next) set_role(child, role, depth + 1);
}

void Walk::mark_attributes(NodeId map) {
  Node& node = document_[target_of(map)];
  if (node.kind != Kind::map || std::exchange(node.has_attributes, true)) return;
  for (NodeId key = node.first; key != no_node; key = document_[document_[key].next].next) {
    const Node& name = document_[target_of(key)];
    if (name.kind == Kind::text && looks_like_attribute(name.text)) set_role(key, Node::Role::name);
  }
}

bool Walk::spend(std::size_t size, Fault fault) {
  if (size > unpacking_.text_left) {
    fail(fault);
    return false;
  }
  unpacking_.text_left -= size;
  return true;
}

std::string_view Walk::keep(std::string_view text) {
  if (!spend(text.size(), Fault::too_long)) return {};
  char* const copy = document_.allocate(text.size());
  return {copy, copy_short(text, copy)};
}

}  // namespace rdbkit
