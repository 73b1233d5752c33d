#include "lib/values/php_nodes.hpp"

namespace rdbkit {
namespace {

bool has_list_keys(Walk& walk, NodeId map) {
  std::uint64_t index = 0;
  for (NodeId key = walk[map].first; key != no_node; key = walk[walk[key].next].next) {
    if (walk[key].kind != Node::Kind::integer || parse_integer<std::uint64_t>(walk[key].text) != index++)
      return false;
  }
  return true;
}

// \0*\0name if it is protected, and \0Class\0name if it is private. Such a one is always declared.
void unmark_php_property(Walk& walk, NodeId key) {
  const std::string_view name = walk[walk.target_of(key)].text.substr(0, max_class_name_size);
  const std::size_t end_of_mark = name.starts_with('\0') ? name.find('\0', 1) : std::string_view::npos;
  if (end_of_mark == std::string_view::npos) return;
  walk.set_role(key, Node::Role::name);
  walk[walk.target_of(key)].text.remove_prefix(end_of_mark + 1);
}

}  // namespace

void finish_php_array(Walk& walk, NodeId map) {
  if (!walk.ok() || !has_list_keys(walk, map)) return;
  NodeId key = walk[map].first;
  walk[map] = {.kind = Node::Kind::array};
  while (key != no_node) {
    const NodeId value = walk[key].next;
    walk.set_role(key, Node::Role::syntax);
    key = std::exchange(walk[value].next, no_node);
    walk.append(map, value);
  }
}

void finish_php_object(Walk& walk, NodeId object, NodeId properties) {
  if (!walk.ok()) return;
  // A stdClass is mostly made from JSON or an array, so its names are data.
  if (walk[object].text != "stdClass") {
    for (NodeId key = walk[properties].first; key != no_node; key = walk[walk[key].next].next)
      unmark_php_property(walk, key);
    walk.mark_attributes(properties);
  }
  if (const NodeId zone_type = walk.find_member(properties, "timezone_type"); zone_type != no_node) {
    walk.set_role(zone_type, Node::Role::syntax);
    walk.set_role(walk.find_member(properties, "timezone"), Node::Role::syntax);
  }
  // __serialize() may give a list. That of ArrayObject and its kin starts with their flags.
  if (walk[properties].first != no_node) finish_php_array(walk, properties);
  const std::string_view type = walk[object].text;
  if (walk[properties].kind == Node::Kind::array && (type.starts_with("Array") || type.starts_with("Spl")) &&
      walk[walk[properties].first].is_number())
    walk.set_role(walk[properties].first, Node::Role::syntax);
  walk.append_part(object, "state", properties);
}

}  // namespace rdbkit
