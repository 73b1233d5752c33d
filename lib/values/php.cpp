// PHP's serialize(), and the two forms of a session that are made of it. Lengths are in bytes.
//
//   a:2:{s:2:"id";i:48100;s:3:"who";O:4:"User":1:{s:4:"name";s:3:"Ann";}}
//   id|i:48100;name|s:3:"Ann";                     under the handler php
//   \x02idi:48100;\x04names:3:"Ann";               under php_binary
//
// r:N; and R:N; stand for the Nth value so far. Keys are not counted, and neither is an R.
#include <cmath>

#include <fmt/core.h>

#include "lib/values/php_nodes.hpp"
#include "lib/values/value_formats.hpp"

namespace rdbkit {
namespace {

enum class PhpStorage : std::uint8_t { string, number, payload, name };
// Added to one of those for a leaf that must keep its size, since it lies in a payload whose size stands before it.
constexpr unsigned php_keeps_size = 0x80;

constexpr std::size_t max_session_name_size = 127;

bool may_have_php_reference(std::string_view bytes) {
  for (std::size_t at = bytes.find(':', 1); at != std::string_view::npos; at = bytes.find(':', at + 1)) {
    if (bytes[at - 1] != 'r' && bytes[at - 1] != 'R') continue;
    const std::size_t end = bytes.find_first_not_of("0123456789", at + 1);
    if (end != std::string_view::npos && bytes[end] == ';') return true;
  }
  return false;
}

class PhpWalker {
 public:
  explicit PhpWalker(Walk& walk) : walk_(walk) {}

  NodeId read_value() {
    const Walk::Level level(walk_);
    const auto type = static_cast<char>(walk_.take_byte());
    walk_.expect(type == 'N' ? ";" : ":");
    if (!walk_.ok()) return no_node;
    switch (type) {
      case 'a': return read_array();
      case 'O': return read_object();
      case 'C': return read_custom_object();
      case 'R': return read_reference();
      case 'r': return count(read_reference());
      case 'E': return count(read_enumeration());
      default: return count(read_scalar(type));
    }
  }

 private:
  using Kind = Node::Kind;

  NodeId count(NodeId value) {
    if (can_count_) values_.push_back(value);
    return value;
  }

  Storage stored_as(PhpStorage storage) const {
    return static_cast<PhpStorage>(static_cast<unsigned>(storage) | (payloads_around_ > 0 ? php_keeps_size : 0));
  }

  std::uint64_t take_size(char end) {
    const std::optional<std::uint64_t> size = parse_integer<std::uint64_t>(walk_.take_until(end));
    walk_.require(size.has_value());
    return size.value_or(0);
  }

  // 3:"Ann"
  NodeId read_sized(std::string_view opening, std::string_view closing, PhpStorage storage) {
    const char* const start = walk_.here();
    const std::uint64_t size = take_size(':');
    walk_.expect(opening);
    const std::string_view text = walk_.take(size);
    walk_.expect(closing);
    return walk_.ok() ? walk_.add_string(text, walk_.since(start), stored_as(storage)) : no_node;
  }
  NodeId read_quoted() { return read_sized("\"", "\"", PhpStorage::string); }

  NodeId read_scalar(char type) {
    if (type == 'N') return walk_.add(Kind::null);
    if (type == 's') {
      const NodeId string = read_quoted();
      walk_.expect(";");
      return string;
    }
    const std::string_view text = walk_.take_until(';');
    if (type == 'b' && (text == "0" || text == "1")) return walk_.add_boolean(text == "1");
    if (const auto number = type == 'i' ? parse_integer<std::int64_t>(text) : std::nullopt)
      return walk_.add_integer(*number, text, stored_as(PhpStorage::number));
    if (const auto number = type == 'd' ? parse_double(text) : std::nullopt)
      return walk_.add_real(*number, text, stored_as(PhpStorage::number));
    return walk_.fail();
  }

  void read_pairs(NodeId map) {
    std::uint64_t pairs = take_size(':');
    walk_.expect("{");
    for (; pairs > 0 && walk_.ok(); --pairs) {
      const auto type = static_cast<char>(walk_.take_byte());
      walk_.expect(":");
      walk_.require(type == 's' || type == 'i');
      walk_.append(map, read_scalar(type));
      walk_.append(map, read_value());
    }
    walk_.expect("}");
  }

  NodeId read_array() {
    const NodeId map = count(walk_.add(Kind::map));
    read_pairs(map);
    finish_php_array(walk_, map);
    return map;
  }

  NodeId read_class() {
    const NodeId name = read_quoted();
    walk_.set_role(name, Node::Role::name);
    walk_.expect(":");
    return count(walk_.add(Kind::object, walk_[name].text));
  }

  NodeId read_object() {
    const NodeId object = read_class();
    const NodeId properties = walk_.add(Kind::map);
    read_pairs(properties);
    finish_php_object(walk_, object, properties);
    return object;
  }

  // Its class has written the payload, mostly by serialize(), whose values are counted along with those around them.
  // Where no reference needs that count, the payload is a string like any other.
  NodeId read_custom_object() {
    constexpr std::size_t longest_id = 64;
    const NodeId object = read_class();
    const std::string_view rest = walk_.rest();
    if (has_references() && opens_php(rest.substr(rest.find('{') + 1))) {
      walk_.append_part(object, "state", read_counted_payload());
      return object;
    }
    const NodeId payload = read_sized("{", "}", PhpStorage::payload);
    walk_.append_part(object, "state", payload);
    const std::string_view text = walk_[payload].text;
    can_count_ &= text.size() <= longest_id && text.find_first_of(":;") == std::string_view::npos;
    return object;
  }

  NodeId read_counted_payload() {
    const std::uint64_t size = take_size(':');
    walk_.expect("{");
    const char* const start = walk_.here();
    ++payloads_around_;
    const NodeId value = read_value();
    --payloads_around_;
    walk_.require(walk_.since(start).size() == size);
    walk_.expect("}");
    return value;
  }

  bool has_references() {
    if (!has_references_) has_references_ = may_have_php_reference(walk_.bytes());
    return *has_references_;
  }

  NodeId read_enumeration() {
    const NodeId name = read_quoted();
    walk_.expect(";");
    walk_.set_role(name, Node::Role::name);
    const std::string_view text = walk_[name].text;
    return walk_.add(Kind::enumeration, text.substr(text.rfind(':') + 1));
  }

  NodeId read_reference() {
    const std::uint64_t number = take_size(';');
    return walk_.add_reference(number > 0 && number <= values_.size() ? values_[number - 1] : no_node);
  }

  Walk& walk_;
  std::vector<NodeId> values_;
  bool can_count_ = true;
  std::optional<bool> has_references_;
  unsigned payloads_around_ = 0;
};

// Where the first value of a session starts, under the handler php_binary.
std::size_t end_of_sized_name(std::string_view bytes) {
  return std::min<std::size_t>(1U + byte_at(bytes.data()), bytes.size());
}

bool is_named_before_bar(std::string_view bytes) {
  const std::size_t bar = bytes.substr(0, max_session_name_size).find('|');
  return bar != std::string_view::npos && bar > 0 && opens_php(bytes.substr(bar + 1));
}

bool append_php_leaf(std::string& out, const Node& leaf, PhpStorage storage, std::string_view text) {
  switch (storage) {
    case PhpStorage::string: out += fmt::format("{}:\"{}\"", text.size(), text); return true;
    case PhpStorage::payload: out += fmt::format("{}:{{{}}}", text.size(), text); return true;
    case PhpStorage::name:
      out += text;
      return text.size() == leaf.text.size() && text.find('|') == std::string_view::npos;
    case PhpStorage::number: break;
  }
  if (text.ends_with(".0")) text.remove_suffix(2);
  out += text;
  return leaf.kind == Node::Kind::integer ? parse_integer<std::int64_t>(text).has_value()
                                          : std::isfinite(parse_double(text).value_or(NAN));
}

}  // namespace

bool opens_php(std::string_view bytes) {
  if (bytes.starts_with("N;")) return true;
  return bytes.size() >= 4 && bytes[1] == ':' &&
         std::string_view("abdisCEO").find(bytes[0]) != std::string_view::npos;
}

bool opens_php_session(std::string_view bytes) {
  return is_named_before_bar(bytes) || opens_php(bytes.substr(end_of_sized_name(bytes)));
}

NodeId walk_php(Walk& walk) { return PhpWalker(walk).read_value(); }

NodeId walk_php_session(Walk& walk) {
  const bool has_bars = is_named_before_bar(walk.bytes());
  if (!has_bars) walk.set_claim(Walk::Claim::none);
  PhpWalker values(walk);
  const NodeId session = walk.add(Node::Kind::map);
  while (!walk.rest().empty()) {
    const std::string_view name = has_bars ? walk.take_until('|') : walk.take(walk.take_byte());
    walk.append(session, walk.add_string(name, name, PhpStorage::name));
    walk.append(session, values.read_value());
  }
  return session;
}

bool respell_php(const Node& leaf, std::string_view text, std::string& out) {
  const auto code = leaf.storage.as<unsigned>();
  const std::size_t size_before = out.size();
  return append_php_leaf(out, leaf, static_cast<PhpStorage>(code & ~php_keeps_size), text) &&
         ((code & php_keeps_size) == 0 || out.size() - size_before == leaf.stored.size());
}

}  // namespace rdbkit
