#include "lib/values/pickle_objects.hpp"

#include <fmt/core.h>

#include "lib/values/binary_numbers.hpp"
#include "lib/values/moment.hpp"
#include "lib/values/pickle_leaves.hpp"

namespace rdbkit {
namespace {

bool is_any_of(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::find(names, name) != names.end();
}

// An object's first part is its state, until it gets another. It was then what the object was made from.
void add_python_part(Walk& walk, NodeId object, std::string_view name, NodeId part) {
  if (Node& first = walk[walk[object].first]; first.text == "state") first.text = "args";
  walk.append_part(object, name, part);
}

class PythonCall {
 public:
  PythonCall(Walk& walk, std::string_view name, NodeId arguments)
      : walk_(walk), name_(name), tuple_(arguments), arguments_(walk.first_children(arguments)) {}

  NodeId describe() {
    const NodeId known = describe_known();
    if (known != no_node) return known;
    if (is_constant()) walk_.set_role(tuple_, Node::Role::name);
    if (is_time_zone() || name_ == "numpy.dtype" || name_.ends_with("multiarray._reconstruct"))
      walk_.set_role(tuple_, Node::Role::syntax);
    const NodeId object = walk_.add_named(Kind::object, name_);
    if (arguments_[0] != no_node) walk_.append_part(object, "state", walk_.add_reference(tuple_));
    return object;
  }

 private:
  using Kind = Node::Kind;

  const Node& argument(std::size_t index) { return walk_[arguments_[index]]; }

  NodeId describe_known() {
    const std::size_t dot = name_.rfind('.');
    const std::string_view module = name_.substr(0, dot);
    const std::string_view function = name_.substr(dot + 1);
    if (module == "datetime" && argument(0).is_string()) return describe_moment(function);
    if (is_any_of(module, {"builtins", "__builtin__"})) return describe_builtin(function);
    if (name_ == "_codecs.encode" && argument(1).text == "latin1") return describe_latin1();
    if (name_ == "decimal.Decimal" && argument(0).kind == Kind::text && walk_.spend(argument(0).text.size()))
      return describe_decimal();
    if (name_ == "collections.OrderedDict" && arguments_[0] == no_node) return walk_.add(Kind::map);
    if (name_ == "collections.defaultdict") return walk_.add(Kind::map);
    if (is_any_of(module, {"copyreg", "copy_reg"}) && function == "_reconstructor") return describe_instance();
    return no_node;
  }

  // A member of an enumeration, or the model that Django is to make.
  bool is_constant() {
    constexpr std::size_t max_digits = 2;
    const bool is_small_number = argument(0).kind == Kind::integer && argument(0).text.size() <= max_digits;
    return (is_small_number && arguments_[1] == no_node) || name_ == "django.db.models.base.model_unpickle";
  }

  bool is_time_zone() const {
    return is_any_of(name_, {"datetime.timezone", "pytz._p", "pytz.FixedOffset", "zoneinfo.ZoneInfo._unpickle",
                             "backports.zoneinfo.ZoneInfo._unpickle"});
  }

  NodeId add_reinterpreted(Kind kind, std::string_view text, Storage storage) {
    const NodeId leaf = walk_.add(kind);
    walk_.reinterpret(leaf, arguments_[0], kind, text, storage);
    return leaf;
  }

  NodeId describe_decimal() {
    const std::string_view text = argument(0).text;
    const NodeId decimal = add_reinterpreted(Kind::decimal, text, argument(0).storage);
    if (text.ends_with("NaN") || text.ends_with("Infinity")) walk_.set_role(decimal, Node::Role::name);
    return decimal;
  }

  NodeId describe_builtin(std::string_view function) {
    if (is_any_of(function, {"set", "frozenset"}) && arguments_[0] == no_node) return walk_.add(Kind::set);
    if (is_any_of(function, {"set", "frozenset"}) && argument(0).kind == Kind::array) {
      walk_[arguments_[0]].kind = Kind::set;
      return walk_.add_reference(arguments_[0]);
    }
    if (is_any_of(function, {"bytes", "bytearray"}) && arguments_[0] == no_node) return walk_.add(Kind::bytes);
    if (function == "bytearray" && argument(0).kind == Kind::bytes) return walk_.add_reference(arguments_[0]);
    if (function == "getattr" && argument(0).kind == Kind::object && argument(0).first == no_node &&
        argument(1).kind == Kind::text) {
      walk_.set_role(arguments_[1], Node::Role::name);
      const std::string name = fmt::format("{}.{}", argument(0).text, argument(1).text);
      walk_.require(name.size() <= max_class_name_size);
      return walk_.add(Kind::object, walk_.keep(name));
    }
    return no_node;
  }

  NodeId describe_latin1() {
    if (argument(0).kind != Kind::text) return no_node;
    const std::optional<std::string> bytes = latin1_bytes_of(argument(0).text);
    if (!bytes) return walk_.fail();
    walk_.set_role(arguments_[1], Node::Role::syntax);
    // One of a single character is shared with any text that is the same, and must stay a string of that kind.
    if (bytes->size() == 1) return walk_.add(Kind::bytes, walk_.keep(*bytes));
    return add_reinterpreted(Kind::bytes, walk_.keep(*bytes), PickleStorage::latin1);
  }

  // Of (class, base, what the base is made from).
  NodeId describe_instance() {
    if (argument(0).kind != Kind::object) return no_node;
    const NodeId object = walk_.add_named(Kind::object, argument(0).text);
    if (argument(2).kind != Kind::null) walk_.append_part(object, "state", walk_.add_reference(arguments_[2]));
    return object;
  }

  struct Zone {
    std::optional<std::int64_t> offset_s;
    std::string_view name;
  };

  std::array<NodeId, 8> arguments_of(NodeId object) {
    return walk_.first_children(walk_.find_member(object, "state"));
  }

  // Nothing for one that we do not know.
  std::optional<Zone> zone_of(NodeId zone) {
    const std::string_view name = walk_[zone].text;
    const std::array<NodeId, 8> given = arguments_of(zone);
    if (zone == no_node) return Zone();
    if (name == "pytz._UTC" || name == "dateutil.tz.tz.tzutc") return Zone{0};
    if (name == "pytz.FixedOffset") return Zone{60 * walk_.small_integer_in(given[0])};
    if (name == "pytz._p" && given[1] != no_node) return Zone{walk_.small_integer_in(given[1])};
    if (name == "pytz._p" || name.ends_with("ZoneInfo._unpickle")) return Zone{std::nullopt, walk_[given[0]].text};
    if (name != "datetime.timezone") return std::nullopt;
    const std::array<NodeId, 8> delta = arguments_of(given[0]);
    return Zone{walk_.small_integer_in(delta[0]) * seconds_in_day + walk_.small_integer_in(delta[1])};
  }

  // pickle_leaves.cpp has the layout. A high bit says which of two like times is meant, where a clock was put back.
  NodeId describe_moment(std::string_view type) {
    const std::string_view state = argument(0).text;
    const auto byte = [&](std::size_t at) -> int { return byte_at(&state[at]); };
    const bool has_date = (type == "date" && state.size() == 4) || (type == "datetime" && state.size() == 10);
    if (!has_date && (type != "time" || state.size() != 6)) return no_node;
    CivilTime clock;
    if (has_date) clock = {byte(0) << 8 | byte(1), byte(2) & 0x7F, byte(3)};
    std::uint64_t micros = 0;
    if (type != "date") {
      const std::size_t start = state.size() - 6;
      clock = {clock.year, clock.month, clock.day, byte(start) & 0x7F, byte(start + 1), byte(start + 2)};
      micros = big_endian_value(state.substr(start + 3));
    }
    const std::optional<Zone> zone = zone_of(arguments_[1]);
    walk_.set_role(arguments_[1], Node::Role::syntax);
    const std::optional<Moment> moment = Moment::of_clock(clock, 1000 * micros, zone.value_or(Zone()).offset_s);
    if (!moment) return no_node;
    if (type == "date") return add_reinterpreted(Kind::date, walk_.keep(moment->date_text()), PickleStorage::date);

    std::string text = moment->datetime_text();
    if (zone && !zone->name.empty()) text += fmt::format("[{}]", zone->name.substr(0, max_class_name_size));
    if (!has_date) text.erase(0, text.find('T') + 1);
    const PickleStorage storage = has_date ? PickleStorage::datetime : PickleStorage::time;
    const NodeId leaf = add_reinterpreted(Kind::datetime, walk_.keep(text), storage);
    if (has_date && zone) return leaf;
    const NodeId object = walk_.add(Kind::object, name_);
    walk_.append_part(object, "state", leaf);
    if (!zone) walk_.append_part(object, "zone", walk_.add_reference(arguments_[1]));
    return object;
  }

  Walk& walk_;
  std::string_view name_;
  NodeId tuple_;
  std::array<NodeId, 8> arguments_;
};

bool set_uuid_state(Walk& walk, NodeId object, NodeId state) {
  constexpr std::size_t uuid_size = 16;
  constexpr std::size_t max_digits = 39;
  const NodeId number = walk.find_member(state, "int");
  if (walk[number].kind != Node::Kind::integer || walk[number].text.size() > max_digits) return false;
  std::string bytes = magnitude_of_decimal(walk[number].text).value_or("");
  if (bytes.size() > uuid_size || walk[number].text.starts_with('-')) return false;
  bytes.resize(uuid_size);
  std::ranges::reverse(bytes);
  walk.set_role(state, Node::Role::syntax);
  walk.reinterpret(object, number, Node::Kind::uuid, walk.keep(uuid_text(bytes)), PickleStorage::uuid);
  return true;
}

}  // namespace

NodeId describe_python_call(Walk& walk, NodeId callable, NodeId arguments) {
  const Node& function = walk[walk.target_of(callable)];
  if (function.kind != Node::Kind::object || walk[walk.target_of(arguments)].kind != Node::Kind::tuple)
    return walk.fail();
  const bool is_bare_name = function.first == no_node;
  const NodeId result = PythonCall(walk, function.text, walk.target_of(arguments)).describe();
  if (!is_bare_name && walk[result].kind == Node::Kind::object)
    walk.append_part(result, "of", walk.add_reference(callable));
  return result;
}

void set_python_state(Walk& walk, NodeId object, NodeId state) {
  object = walk.target_of(object);
  // A dict of our own telling, such as an OrderedDict, may have attributes too. They stay among the nodes.
  if (walk[object].kind == Node::Kind::map) return walk.mark_attributes(state);
  walk.require(walk[object].kind == Node::Kind::object);
  if (!walk.ok() || (walk[object].text == "uuid.UUID" && set_uuid_state(walk, object, state))) return;
  const std::string_view type = walk[object].text;
  if (type == "numpy.dtype") walk.set_role(state, Node::Role::syntax);
  if (type.ends_with("multiarray._reconstruct"))
    walk.set_role(walk.first_children(state)[1], Node::Role::syntax);  // Its shape.
  // A namespace is mostly made from JSON, so its names are data.
  if (type != "types.SimpleNamespace") walk.mark_attributes(state);
  // One with __slots__ has two maps.
  const std::array<NodeId, 8> pair = walk.first_children(state);
  const bool may_have_slots = walk[walk.target_of(state)].kind == Node::Kind::tuple && pair[2] == no_node;
  if (may_have_slots && walk[pair[1]].kind == Node::Kind::map &&
      (walk[pair[0]].kind == Node::Kind::null || walk[pair[0]].kind == Node::Kind::map)) {
    walk.mark_attributes(pair[0]);
    walk.mark_attributes(pair[1]);
  }
  add_python_part(walk, object, "state", state);
}

NodeId python_items_of(Walk& walk, NodeId container, Node::Kind kind) {
  container = walk.target_of(container);
  if (walk[container].kind == kind) return container;
  if (walk[container].kind != Node::Kind::object) return walk.fail();
  if (const NodeId items = walk.find_member(container, "items"); walk[items].kind == kind) return items;
  const NodeId items = walk.add(kind);
  add_python_part(walk, container, "items", items);
  return items;
}

}  // namespace rdbkit
