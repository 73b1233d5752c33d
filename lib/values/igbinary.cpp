// igbinary, a compact form of PHP's serialize(). After its version, each item starts with a byte for its type and its
// width. All is big-endian.
//
//   00 00 00 02   14 01   11 02 i d   08 bb e4       is ["id" => 48100]
//
// A string that has come before is given by its number. So is an array, an object, or a value that was marked as shared.
#include "lib/values/binary_numbers.hpp"
#include "lib/values/php_nodes.hpp"
#include "lib/values/value_formats.hpp"

namespace rdbkit {
namespace {

namespace igbinary_tag {
// The first of each family, whose further members are each twice as wide.
enum : std::uint8_t {
  null = 0x00,
  reference8 = 0x01,
  is_false = 0x04,
  is_true = 0x05,
  integer8 = 0x06,  // Each width has a positive and then a negative one.
  real = 0x0c,
  empty_string = 0x0d,
  string_id8 = 0x0e,
  string8 = 0x11,
  array8 = 0x14,
  object8 = 0x17,
  object_id8 = 0x1a,
  payload8 = 0x1d,
  integer64 = 0x20,
  object_reference8 = 0x22,
  shared = 0x25,
  enumeration = 0x27,
};
}  // namespace igbinary_tag

enum class IgbinaryStorage : std::uint8_t { string, integer, real };

class IgbinaryWalker {
 public:
  explicit IgbinaryWalker(Walk& walk) : walk_(walk) {}

  NodeId read_value() {
    namespace tag = igbinary_tag;
    const Walk::Level level(walk_);
    const Tag next = take_tag();
    if (!walk_.ok()) return no_node;
    if (next.is_in(tag::array8)) return read_array(next);
    if (next.is_in(tag::object8) || next.is_in(tag::object_id8)) return read_object(next);
    if (next.is_in(tag::reference8)) return refer_to(shared_, take_size(next, tag::reference8));
    if (next.is_in(tag::object_reference8)) return refer_to(shared_, take_size(next, tag::object_reference8));
    if (next.byte != tag::shared) return read_scalar(next);
    // An array or an object has taken a number anyway, and a reference takes none.
    const std::size_t count = shared_.size();
    const bool is_reference = !walk_.rest().empty() && Tag{nullptr, byte_at(walk_.here())}.is_reference();
    const NodeId value = read_value();
    if (shared_.size() == count && !is_reference) shared_.push_back(value);
    return value;
  }

 private:
  using Kind = Node::Kind;

  struct Tag {
    bool is_in(unsigned family) const { return byte >= family && byte < family + 3; }
    bool is_reference() const { return is_in(igbinary_tag::reference8) || is_in(igbinary_tag::object_reference8); }

    const char* start;
    std::uint8_t byte;
  };

  Tag take_tag() { return {walk_.here(), walk_.take_byte()}; }
  std::uint64_t take_size(Tag tag, unsigned family) { return walk_.take_big(1U << (tag.byte - family)); }
  NodeId refer_to(const std::vector<NodeId>& earlier, std::uint64_t number) {
    return walk_.add_reference(number < earlier.size() ? earlier[number] : no_node);
  }

  NodeId read_sized(Tag tag, unsigned family) {
    const std::string_view text = walk_.take(take_size(tag, family));
    return walk_.add_string(text, walk_.since(tag.start), IgbinaryStorage::string);
  }

  NodeId read_scalar(Tag next) {
    namespace tag = igbinary_tag;
    if (next.byte == tag::null) return walk_.add(Kind::null);
    if (next.byte == tag::is_false || next.byte == tag::is_true)
      return walk_.add_boolean(next.byte == tag::is_true);
    if (next.byte == tag::empty_string) return walk_.add(Kind::text);
    if (next.is_in(tag::string_id8)) return refer_to(strings_, take_size(next, tag::string_id8));
    if (next.is_in(tag::string8)) return strings_.emplace_back(read_sized(next, tag::string8));
    if (next.byte == tag::real) {
      const auto value = std::bit_cast<double>(walk_.take_big(8));
      return walk_.add_real(value, walk_.since(next.start), IgbinaryStorage::real);
    }
    const bool is_wide = next.byte == tag::integer64 || next.byte == tag::integer64 + 1;
    if (!is_wide && (next.byte < tag::integer8 || next.byte >= tag::real)) return walk_.fail();
    const std::uint64_t magnitude = walk_.take_big(is_wide ? 8 : 1U << (next.byte - tag::integer8) / 2);
    const auto value = static_cast<std::int64_t>(next.byte % 2 == 1 ? 0 - magnitude : magnitude);
    return walk_.add_integer(value, walk_.since(next.start), IgbinaryStorage::integer);
  }

  void read_pairs(NodeId map, Tag tag) {
    for (std::uint64_t pairs = take_size(tag, igbinary_tag::array8); pairs > 0 && walk_.ok(); --pairs) {
      const Tag key = take_tag();
      if (key.byte == igbinary_tag::null) continue;  // A property that __sleep() named, and that was not there.
      walk_.append(map, read_scalar(key));
      walk_.append(map, read_value());
    }
  }

  NodeId read_array(Tag tag) {
    const NodeId map = shared_.emplace_back(walk_.add(Kind::map));
    read_pairs(map, tag);
    finish_php_array(walk_, map);
    return map;
  }

  NodeId read_object(Tag first) {
    namespace tag = igbinary_tag;
    const NodeId name = first.is_in(tag::object8) ? strings_.emplace_back(read_sized(first, tag::object8))
                                                  : refer_to(strings_, take_size(first, tag::object_id8));
    walk_.set_role(name, Node::Role::name);
    const NodeId object = shared_.emplace_back(walk_.add_named(Kind::object, walk_[walk_.target_of(name)].text));
    const Tag contents = take_tag();
    if (contents.is_in(tag::array8)) {
      const NodeId properties = walk_.add(Kind::map);
      read_pairs(properties, contents);
      finish_php_object(walk_, object, properties);
    } else if (contents.is_in(tag::payload8)) {
      walk_.append_part(object, "state", read_sized(contents, tag::payload8));
    } else {
      walk_.require(contents.byte == tag::enumeration);
      const NodeId constant = read_scalar(take_tag());
      walk_.set_role(constant, Node::Role::name);
      const std::string_view text = walk_[walk_.target_of(constant)].text;
      if (walk_.ok() && walk_.spend(text.size())) walk_[object] = {.kind = Kind::enumeration, .text = text};
    }
    return object;
  }

  Walk& walk_;
  std::vector<NodeId> strings_;
  std::vector<NodeId> shared_;
};

}  // namespace

bool opens_igbinary(std::string_view bytes) {
  const auto version = load_big<std::uint32_t>(bytes.data());
  return version == 1 || version == 2;
}

NodeId walk_igbinary(Walk& walk) {
  walk.take(4);
  const NodeId root = IgbinaryWalker(walk).read_value();
  // Many a binary number of five bytes would pass as a null or a boolean.
  walk.require(walk.bytes().size() > 5 || walk.bytes()[3] == 2);
  return root;
}

bool respell_igbinary(const Node& leaf, std::string_view text, std::string& out) {
  namespace tag = igbinary_tag;
  const auto storage = leaf.storage.as<IgbinaryStorage>();
  if (storage == IgbinaryStorage::real) return append_big_double(out += static_cast<char>(tag::real), text);
  if (storage == IgbinaryStorage::string) {
    const unsigned family = tag::string8 + (byte_at(leaf.stored.data()) - tag::string8) / 3U * 3;
    const unsigned width = width_index_of(text.size());
    append_big(out += static_cast<char>(family + width), text.size(), 1U << width);
    out += text;
    return true;
  }
  const std::optional<std::int64_t> number = parse_integer<std::int64_t>(text);
  if (!number) return false;
  const unsigned width = width_index_of(magnitude_of(*number));
  const unsigned positive = width == 3 ? unsigned{tag::integer64} : tag::integer8 + 2 * width;
  append_big(out += static_cast<char>(positive + (*number < 0 ? 1 : 0)), magnitude_of(*number), 1U << width);
  return true;
}

}  // namespace rdbkit
