// Ruby's Marshal 4.8. Each item starts with a letter for its type.
//
//   04 08   { 06   : 07 i d   i 02 e4 bb       is {id: 48100}
//
// A size or a small number is a signed byte n. It is 0 for 0, and n-5 or n+5 for the numbers up to about 122 either
// way. From -4 to 4 it says how many little-endian bytes follow. Symbols are numbered as they come, and so are objects.
#include "lib/base/utf8.hpp"
#include "lib/values/marshal_objects.hpp"
#include "lib/values/value_formats.hpp"

namespace rdbkit {
namespace {

class MarshalWalker {
 public:
  explicit MarshalWalker(Walk& walk) : walk_(walk) {}

  // With `has_extras`, instance variables follow it.
  NodeId read_value(bool has_extras = false, std::string_view subclass = {}) {
    const Walk::Level level(walk_);
    const char* const start = walk_.here();
    const auto type = static_cast<char>(walk_.take_byte());
    if (!walk_.ok()) return no_node;
    if (type == 'u') return read_dumped_object(has_extras);
    // A subclass of a string, an array or a hash, or a module that extends it.
    if (type == 'C' || type == 'e') {
      const std::string_view name = read_name();
      return read_value(has_extras, subclass.empty() && type == 'C' ? name : subclass);
    }
    const std::size_t its_number = objects_.size();
    const NodeId value = read_contents(type, start);
    if (!has_extras || skip_usual_encoding()) return value;
    const NodeId extras = read_extras();
    if (!has_own_variables(extras) || its_number == objects_.size()) return value;
    const NodeId object = walk_.add(Kind::object, subclass.empty() ? "Object" : subclass);
    walk_.append_part(object, "items", value);
    walk_.append_part(object, "state", extras);
    return objects_[its_number] = object;
  }

 private:
  using Kind = Node::Kind;

  NodeId read_contents(char type, const char* start) {
    switch (type) {
      case '0': return walk_.add(Kind::null);
      case 'T':
      case 'F': return walk_.add_boolean(type == 'T');
      case 'i': {
        const std::int64_t number = take_long();
        return walk_.add_integer(number, walk_.since(start), MarshalStorage::integer);
      }
      case 'l': return number(read_big_integer(start));
      case 'f': return number(read_real());
      case '"': return number(read_string());
      case ':': return symbols_.emplace_back(read_symbol());
      case ';': return refer_to(symbols_);
      case '@': return refer_to(objects_);
      case 'I': return read_value(true);
      case '[': return read_array();
      case '{':
      case '}': return read_hash(type == '}');
      case 'o':
      case 'S':
      case 'U':
      case 'd': return read_object(type == 'o' || type == 'S');
      case '/': return read_regexp();
      case 'c':
      case 'm':
      case 'M': return read_class();
      default: return walk_.fail();
    }
  }

  std::int64_t take_long() {
    constexpr std::int64_t shift = 5;
    const std::int64_t first = walk_.take_signed_big(1);
    if (first >= shift || first <= -shift) return first - (first > 0 ? shift : -shift);
    const auto bytes = static_cast<std::int64_t>(walk_.take_little(magnitude_of(first)));
    return first >= 0 ? bytes : bytes - (std::int64_t{1} << 8 * -first);
  }
  std::uint64_t take_size() {
    const std::int64_t size = take_long();
    walk_.require(size >= 0);
    return walk_.ok() ? static_cast<std::uint64_t>(size) : 0;
  }
  NodeId number(NodeId object) { return objects_.emplace_back(object); }
  NodeId refer_to(const std::vector<NodeId>& earlier) {
    const std::uint64_t index = take_size();
    return walk_.add_reference(index < earlier.size() ? earlier[index] : no_node);
  }

  NodeId read_string() {
    const char* const start = walk_.here();
    const std::string_view text = walk_.take(take_size());
    return walk_.add_string(text, walk_.since(start), MarshalStorage::sized);
  }
  NodeId read_symbol() {
    const NodeId symbol = read_string();
    if (walk_.ok()) walk_[symbol].kind = Kind::symbol;
    return symbol;
  }
  // Of a class or a variable.
  std::string_view read_name() {
    const NodeId symbol = walk_.target_of(read_value());
    walk_.require(walk_[symbol].kind == Kind::symbol);
    if (!walk_.ok() || !walk_.spend(walk_[symbol].text.size())) return {};
    walk_.set_role(symbol, Node::Role::name);
    return walk_[symbol].text;
  }

  NodeId read_big_integer(const char* start) {
    const bool is_negative = walk_.accept('-');
    if (!is_negative) walk_.expect("+");
    const std::string_view magnitude = walk_.take(2 * take_size());
    return walk_.add_big_integer(magnitude, is_negative, walk_.since(start), MarshalStorage::integer);
  }
  NodeId read_real() {
    const char* const start = walk_.here();
    const std::string_view text = walk_.take(take_size());
    // Ruby 1.8 put more bits after a zero byte.
    const std::optional<double> value = parse_double(text.substr(0, text.find('\0')));
    return value ? walk_.add_real(*value, walk_.since(start), MarshalStorage::real) : walk_.fail();
  }

  NodeId read_array() {
    const NodeId array = number(walk_.add(Kind::array));
    for (std::uint64_t items = take_size(); items > 0 && walk_.ok(); --items) walk_.append(array, read_value());
    return array;
  }
  NodeId read_hash(bool has_default) {
    const NodeId map = number(walk_.add(Kind::map));
    for (std::uint64_t items = 2 * take_size(); items > 0 && walk_.ok(); --items) walk_.append(map, read_value());
    if (has_default) read_value();
    return map;
  }

  NodeId read_variables() {
    const NodeId map = walk_.add(Kind::map);
    for (std::uint64_t count = take_size(); count > 0 && walk_.ok(); --count) {
      const NodeId name = walk_.add_string(read_name(), {});
      walk_.set_role(name, Node::Role::name);
      walk_.append(map, name);
      walk_.append(map, read_value());
    }
    return map;
  }
  // Nearly every string has one variable: 06 ; number-of-the-symbol-E T
  bool skip_usual_encoding() {
    const std::string_view rest = walk_.rest();
    if (rest.size() < 4 || !rest.starts_with("\x06;") || (rest[3] != 'T' && rest[3] != 'F')) return false;
    if (rest[2] != 0 && static_cast<std::int8_t>(rest[2]) <= 5) return false;
    const std::size_t index = rest[2] == 0 ? 0 : byte_at(&rest[2]) - 5U;
    if (index >= symbols_.size() || walk_[symbols_[index]].text != "E") return false;
    walk_.take(4);
    return true;
  }
  NodeId read_extras() {
    const NodeId extras = read_variables();
    if (!walk_.ok()) return no_node;
    walk_.set_role(walk_.find_member(extras, "encoding"), Node::Role::syntax);
    for (NodeId name = walk_[extras].first; name != no_node; name = walk_[walk_[name].next].next) {
      if (!walk_[name].text.starts_with('@')) walk_[name].role = Node::Role::syntax;
      if (walk_[name].text == "E") walk_.set_role(walk_[name].next, Node::Role::syntax);
    }
    return extras;
  }

  // Beside its encoding, and the mark that Rails puts on each piece of HTML.
  bool has_own_variables(NodeId extras) {
    for (NodeId name = walk_[extras].first; name != no_node; name = walk_[walk_[name].next].next) {
      if (walk_[name].text.starts_with('@') && walk_[name].text != "@html_safe") return true;
    }
    return false;
  }

  NodeId read_object(bool has_variables) {
    const NodeId object = number(walk_.add(Kind::object, read_name()));
    walk_.append_part(object, "state", has_variables ? read_variables() : read_value());
    finish_ruby_object(walk_, object);
    return object;
  }
  // Its class has made bytes of it. It gets its number only after its variables.
  NodeId read_dumped_object(bool has_extras) {
    const NodeId object = walk_.add(Kind::object, read_name());
    walk_.append_part(object, "state", read_string());
    finish_ruby_object(walk_, object, has_extras ? read_extras() : no_node);
    return number(object);
  }
  NodeId read_regexp() {
    const NodeId object = number(walk_.add(Kind::object, "Regexp"));
    walk_.append_part(object, "state", read_string());
    walk_.take(1);  // Its options.
    return object;
  }
  NodeId read_class() {
    const NodeId object = number(walk_.add(Kind::object, "Class"));
    const NodeId name = read_string();
    walk_.set_role(name, Node::Role::name);
    walk_.append_part(object, "state", name);
    return object;
  }

  Walk& walk_;
  std::vector<NodeId> symbols_;
  std::vector<NodeId> objects_;
};

}  // namespace

NodeId walk_marshal(Walk& walk) {
  walk.take(2);
  return MarshalWalker(walk).read_value();
}

}  // namespace rdbkit
