#include "lib/values/java_objects.hpp"

#include <fmt/core.h>

#include "lib/values/binary_numbers.hpp"
#include "lib/values/java_leaves.hpp"
#include "lib/values/moment.hpp"

namespace rdbkit {
namespace {

constexpr auto java_collections = std::to_array<std::pair<std::string_view, Node::Kind>>({
    {"ArrayList", Node::Kind::array},
    {"LinkedList", Node::Kind::array},
    {"ArrayDeque", Node::Kind::array},
    {"PriorityQueue", Node::Kind::array},
    {"CollSer", Node::Kind::array},  // Of List.of() and its kin. A field says which.
    {"concurrent.CopyOnWriteArrayList", Node::Kind::array},
    {"HashSet", Node::Kind::set},
    {"TreeSet", Node::Kind::set},
    {"HashMap", Node::Kind::map},
    {"TreeMap", Node::Kind::map},
    {"Hashtable", Node::Kind::map},
    {"EnumMap", Node::Kind::map},
    {"IdentityHashMap", Node::Kind::map},
    {"concurrent.ConcurrentHashMap", Node::Kind::map},
});

constexpr auto java_boxes = std::to_array<std::string_view>(
    {"java.lang.Integer", "java.lang.Long", "java.lang.Short", "java.lang.Byte", "java.lang.Double",
     "java.lang.Float", "java.lang.Boolean", "java.lang.Character"});

class JavaObject {
 public:
  JavaObject(Walk& walk, NodeId object, NodeId fields, NodeId items)
      : walk_(walk), type_(walk[object].text), object_(object), fields_(fields), items_(items) {}

  // False if it stays an object.
  bool finish_known(bool is_collection) {
    if (!type_.starts_with("java.")) return false;
    if (std::ranges::count(java_boxes, type_) > 0) return become(field("value"));
    if (type_ == "java.math.BigInteger") return finish_big_integer();
    if (type_ == "java.math.BigDecimal") return finish_big_decimal();
    if (type_ == "java.util.UUID") return finish_uuid();
    if (type_ == "java.util.Date" || type_.starts_with("java.sql.")) return finish_date();
    if (type_ == "java.time.Ser") return finish_time();
    return is_collection && finish_collection();
  }

 private:
  using Kind = Node::Kind;

  NodeId field(std::string_view name) { return walk_.find_member(fields_, name); }
  // What the class has written for itself, if that is a single block.
  NodeId only_block() {
    const std::array<NodeId, 8> items = walk_.first_children(items_);
    const Node& first = walk_[items[0]];
    const bool is_block = first.kind == Kind::bytes && first.storage.as<JavaStorage>() == JavaStorage::block;
    return is_block && items[1] == no_node ? items[0] : no_node;
  }
  bool become(NodeId leaf) {
    const Node value = walk_[leaf];
    if (leaf == no_node || !value.is_leaf()) return false;
    walk_.reinterpret(object_, leaf, value.kind, value.text, value.storage);
    return true;
  }
  // For a leaf that lies within the block.
  bool become_part_of(NodeId block, NodeId leaf) {
    if (leaf != no_node) walk_.set_role(block, Node::Role::syntax);
    return become(leaf);
  }

  bool finish_big_integer() {
    const NodeId magnitude = field("magnitude");
    if (walk_[magnitude].kind != Kind::bytes) return false;
    const std::string little_endian(walk_[magnitude].text.rbegin(), walk_[magnitude].text.rend());
    const NodeId number = walk_.add_big_integer(little_endian, walk_[field("signum")].text == "-1", {}, {});
    walk_.set_role(number, Node::Role::syntax);
    walk_.set_role(fields_, Node::Role::syntax);
    walk_.reinterpret(object_, magnitude, Kind::integer, walk_[number].text, JavaStorage::magnitude);
    return true;
  }

  bool finish_big_decimal() {
    constexpr std::int64_t max_places = 100;
    const NodeId unscaled = field("intVal");
    const std::optional<std::int32_t> scale = parse_integer<std::int32_t>(walk_[field("scale")].text);
    if (walk_[unscaled].kind != Kind::integer || !scale) return false;
    std::string text(walk_[unscaled].text);
    if (*scale < 0 || *scale > max_places) {
      text += fmt::format("e{:+}", -std::int64_t{*scale});
    } else if (const auto places = static_cast<std::size_t>(*scale); places > 0) {
      const std::size_t sign = text.starts_with('-') ? 1 : 0;
      if (text.size() - sign <= places) text.insert(sign, places + 1 - (text.size() - sign), '0');
      text.insert(text.size() - places, ".");
    }
    walk_.set_role(field("scale"), Node::Role::syntax);
    walk_.reinterpret(object_, unscaled, Kind::decimal, walk_.keep(text), walk_[unscaled].storage);
    return true;
  }

  // Fields are in alphabetical order, so the low half comes first.
  bool finish_uuid() {
    const std::string_view low = walk_[field("leastSigBits")].stored;
    const std::string_view high = walk_[field("mostSigBits")].stored;
    if (low.size() != 8 || high.size() != 8 || high.data() != low.data() + 8) return false;
    walk_.set_role(fields_, Node::Role::syntax);
    const std::string text = uuid_text(std::string(high).append(low));
    return become(walk_.add(Kind::uuid, walk_.keep(text), {low.data(), 16}, JavaStorage::uuid));
  }

  // A java.sql.Timestamp has its nanoseconds apart.
  bool finish_date() {
    const NodeId block = only_block();
    const std::string_view bytes = walk_[block].text;
    if (bytes.size() != 8) return false;
    const auto ms = load_big<std::int64_t>(bytes.data());
    const std::uint64_t nanos = parse_integer<std::uint64_t>(walk_[field("nanos")].text)
                                    .value_or(magnitude_of(floor_remainder(ms, 1000)) * 1'000'000);
    const std::optional<Moment> moment = Moment::of_utc(floor_divide(ms, 1000), nanos);
    return moment && become_part_of(block, walk_.add(Kind::datetime, walk_.keep(moment->datetime_text()), bytes,
                                                     JavaStorage::epoch_ms));
  }

  // A zone, a duration, a period or a month stays as it is stored.
  bool finish_time() {
    const NodeId block = only_block();
    const NodeId time = add_java_time(walk_, walk_[block].text);
    if (time == no_node) walk_.set_role(block, Node::Role::syntax);
    return become_part_of(block, time);
  }

  bool finish_collection() {
    Node collection = walk_[items_];
    if (type_ == "java.util.CollSer") {
      const std::string_view tag = walk_[field("tag")].text;
      collection.kind = tag == "2" ? Kind::set : tag == "3" ? Kind::map : Kind::array;
    }
    walk_[object_] = collection;
    walk_[items_] = {.kind = Kind::array};
    return true;
  }

  Walk& walk_;
  std::string_view type_;
  NodeId object_;
  NodeId fields_;
  NodeId items_;
};

}  // namespace

std::optional<Node::Kind> java_collection_kind(std::string_view type) {
  constexpr std::string_view package = "java.util.";
  if (!type.starts_with(package)) return std::nullopt;
  for (const auto& [name, kind] : java_collections) {
    if (type.substr(package.size()) == name) return kind;
  }
  return std::nullopt;
}

bool is_java_bookkeeper(std::string_view type) {
  return type == "java.util.Vector" || type.starts_with("java.util.concurrent.locks.") ||
         type == "java.util.concurrent.ConcurrentHashMap$Segment";
}

void finish_java_object(Walk& walk, NodeId object, NodeId fields, NodeId items, bool is_collection) {
  if (!walk.ok() || JavaObject(walk, object, fields, items).finish_known(is_collection)) return;
  walk.append_part(object, "state", fields);
  if (walk[items].first != no_node) walk.append_part(object, "items", items);
}

}  // namespace rdbkit
