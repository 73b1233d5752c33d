#include "lib/values/java_objects.hpp"

#include <fmt/core.h>

#include "lib/base/display.hpp"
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
    {"concurrent.ConcurrentLinkedQueue", Node::Kind::array},
    {"concurrent.LinkedBlockingQueue", Node::Kind::array},
    {"HashSet", Node::Kind::set},
    {"TreeSet", Node::Kind::set},
    {"HashMap", Node::Kind::map},
    {"TreeMap", Node::Kind::map},
    {"Hashtable", Node::Kind::map},
    {"EnumMap", Node::Kind::map},
    {"IdentityHashMap", Node::Kind::map},
    {"concurrent.ConcurrentHashMap", Node::Kind::map},
    {"concurrent.ConcurrentSkipListMap", Node::Kind::map},
});

constexpr auto java_boxes = std::to_array<std::string_view>(
    {"java.lang.Integer", "java.lang.Long", "java.lang.Short", "java.lang.Byte", "java.lang.Double",
     "java.lang.Float", "java.lang.Boolean", "java.lang.Character"});

// Fields that are the JDK's own business, in which few values would load. None stands for all.
constexpr auto java_constants = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"java.util.Currency", ""},
    {"java.util.Locale", ""},
    {"java.util.SimpleTimeZone", ""},
    {"sun.util.calendar.ZoneInfo", ""},
    {"java.net.URL", "protocol port"},
    {"java.net.InetAddress", "family"},
    {"java.util.GregorianCalendar", "serialVersionOnStream firstDayOfWeek minimalDaysInFirstWeek gregorianCutover"},
});

void mark_java_constants(Walk& walk, std::string_view type, const JavaParts& parts) {
  // Its number of characters.
  if (type == "java.lang.StringBuilder") walk.set_role(walk.first_children(parts.additions)[0], Node::Role::syntax);
  for (const auto& [name, fields] : java_constants) {
    if (name != type) continue;
    if (fields.empty()) walk.set_role(parts.fields, Node::Role::name);
    if (fields.empty()) walk.set_role(parts.additions, Node::Role::name);
    for (const std::string_view field : split(fields, ' '))
      walk.set_role(walk.find_member(parts.fields, field), Node::Role::name);
  }
}

// What java.time.Ser writes for each that is no date or time: a byte for the class, and then integers.
struct JavaTimeClass {
  struct Field {
    std::string_view name;
    std::size_t width = 0;
  };

  char code;
  std::string_view name;
  std::array<Field, 3> fields;
};

constexpr auto java_time_classes = std::to_array<JavaTimeClass>({
    {1, "java.time.Duration", {{{"seconds", 8}, {"nanos", 4}}}},
    {11, "java.time.Year", {{{"year", 4}}}},
    {12, "java.time.YearMonth", {{{"year", 4}, {"month", 1}}}},
    {13, "java.time.MonthDay", {{{"month", 1}, {"day", 1}}}},
    {14, "java.time.Period", {{{"years", 4}, {"months", 4}, {"days", 4}}}},
});

class JavaObject {
 public:
  JavaObject(Walk& walk, NodeId object, const JavaParts& parts)
      : walk_(walk), type_(walk[object].text), object_(object), parts_(parts) {}

  // False if it stays an object.
  bool finish_known() {
    if (!type_.starts_with("java.")) return false;
    if (std::ranges::count(java_boxes, type_) > 0) return become(field("value"));
    if (type_ == "java.math.BigInteger") return finish_big_integer();
    if (type_ == "java.math.BigDecimal") return finish_big_decimal();
    if (type_ == "java.util.UUID") return finish_uuid();
    if (type_ == "java.util.Date" || type_.starts_with("java.sql.")) return finish_date();
    if (type_ == "java.time.Ser") return finish_time();
    return finish_collection();
  }

 private:
  using Kind = Node::Kind;

  NodeId field(std::string_view name) { return walk_.find_member(parts_.fields, name); }
  // What the class has written for itself, if that is a single block.
  NodeId only_block() {
    const std::array<NodeId, 8> items = walk_.first_children(parts_.additions);
    const Node& first = walk_[items[0]];
    const bool is_block = first.kind == Kind::bytes && first.storage.as<JavaStorage>() == JavaStorage::block;
    return is_block && items[1] == no_node ? items[0] : no_node;
  }
  bool become(NodeId leaf) {
    const Node value = walk_[leaf];
    if (leaf == no_node || !value.is_leaf() || !walk_.spend(value.text.size())) return false;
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
    walk_.set_role(parts_.fields, Node::Role::syntax);
    walk_.reinterpret(object_, magnitude, Kind::integer, walk_[number].text, JavaStorage::magnitude);
    return true;
  }

  bool finish_big_decimal() {
    constexpr std::int64_t max_places = 100;
    const NodeId unscaled = field("intVal");
    if (walk_[unscaled].kind != Kind::integer || walk_[field("scale")].kind != Kind::integer) return false;
    const std::int64_t scale = walk_.small_integer_in(field("scale"));
    std::string text(walk_[unscaled].text);
    if (scale < 0 || scale > max_places) {
      text += fmt::format("e{:+}", -scale);
    } else if (const auto places = static_cast<std::size_t>(scale); places > 0) {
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
    walk_.set_role(parts_.fields, Node::Role::syntax);
    const std::string text = uuid_text(std::string(high).append(low));
    return become(walk_.add(Kind::uuid, walk_.keep(text), {low.data(), 16}, JavaStorage::uuid));
  }

  // A java.sql.Timestamp has its nanoseconds apart.
  bool finish_date() {
    const NodeId block = only_block();
    const std::string_view bytes = walk_[block].text;
    if (bytes.size() != 8) return false;
    const auto ms = load_big<std::int64_t>(bytes.data());
    const NodeId apart = field("nanos");
    const std::uint64_t nanos =
        magnitude_of(apart != no_node ? walk_.small_integer_in(apart) : floor_remainder(ms, 1000) * 1'000'000);
    const std::optional<Moment> moment = Moment::of_utc(floor_divide(ms, 1000), nanos);
    return moment && become_part_of(block, walk_.add(Kind::datetime, walk_.keep(moment->datetime_text()), bytes,
                                                     JavaStorage::epoch_ms));
  }

  // A zone stays as it is stored.
  bool finish_time() {
    const NodeId block = only_block();
    const std::string_view bytes = walk_[block].text;
    walk_.set_role(block, Node::Role::syntax);
    for (const JavaTimeClass& type : java_time_classes) {
      if (bytes.starts_with(type.code)) return finish_time_class(type, bytes.substr(1));
    }
    return become(add_java_time(walk_, bytes));
  }

  bool finish_time_class(const JavaTimeClass& type, std::string_view bytes) {
    if (bytes.size() != type.fields[0].width + type.fields[1].width + type.fields[2].width) return false;
    const bool has_month = type.fields[0].width == 1 || type.fields[1].width == 1;
    std::string_view rest = bytes;
    for (const auto& [name, width] : type.fields) {
      if (width == 0) break;
      const std::string_view stored = rest.substr(0, width);
      const NodeId number =
          walk_.add_integer(signed_big_endian_value(stored), has_month ? "" : stored, JavaStorage::integer);
      walk_.append_part(parts_.fields, name, number);
      rest.remove_prefix(width);
    }
    if (has_month) add_month_as_date(bytes);
    walk_[object_].text = type.name;
    walk_.append_part(object_, "state", parts_.fields);
    return true;
  }

  // A year and a month, or a month and a day. Few numbers would be valid there, so it is written anew as a date.
  void add_month_as_date(std::string_view stored) {
    constexpr int leap_year = 2000;
    const int last = byte_at(&stored.back());
    const std::string text = stored.size() == 2
                                 ? fmt::format("{}-{:02}-{:02}", leap_year, byte_at(stored.data()), last)
                                 : fmt::format("{:04}-{:02}", load_big<std::int32_t>(stored.data()), last);
    walk_.add(Kind::date, walk_.keep(text), stored, JavaStorage::month);
  }

  // Not if it has more than its elements, as Properties with defaults do.
  bool finish_collection() {
    if (parts_.elements == no_node || parts_.additions != no_node) return false;
    if (walk_[field("defaults")].kind != Kind::null) return false;
    Node collection = std::exchange(walk_[parts_.elements], {.kind = Kind::array});
    if (type_ == "java.util.CollSer") {
      const std::int64_t tag = walk_.small_integer_in(field("tag"));
      collection.kind = tag == 2 ? Kind::set : tag == 3 ? Kind::map : Kind::array;
      walk_.require(collection.kind != Kind::map || has_pairs(collection));
    }
    walk_[object_] = collection;
    return true;
  }

  bool has_pairs(const Node& parent) {
    bool is_even = true;
    for (NodeId child = parent.first; child != no_node; child = walk_[child].next) is_even = !is_even;
    return is_even;
  }

  Walk& walk_;
  std::string_view type_;
  NodeId object_;
  JavaParts parts_;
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

std::size_t java_closing_nulls(std::string_view type) {
  if (type == "java.util.concurrent.ConcurrentHashMap") return 2;
  return type.starts_with("java.util.concurrent.") && !type.ends_with("ArrayList") ? 1 : 0;
}

bool is_java_bookkeeper(std::string_view type) {
  return type == "java.util.Vector" || type == "java.lang.StringBuffer" ||
         type.starts_with("java.util.concurrent.locks.") ||
         type == "java.util.concurrent.ConcurrentHashMap$Segment";
}

void finish_java_object(Walk& walk, NodeId object, const JavaParts& parts) {
  if (!walk.ok() || JavaObject(walk, object, parts).finish_known()) return;
  mark_java_constants(walk, walk[object].text, parts);
  walk.append_part(object, "state", parts.fields);
  if (parts.elements != no_node) walk.append_part(object, "items", parts.elements);
  if (parts.additions != no_node) walk.append_part(object, "written", parts.additions);
}

}  // namespace rdbkit
