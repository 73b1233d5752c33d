// MessagePack. Each item starts with a byte that has its type, and a small size or number. All is big-endian.
//
//   82   a2 69 64   cd bb e4   a1 78   91 c3       is {"id": 48100, "x": [true]}
//
// Nearly every byte starts some item, so noise often parses. A string counts only if it has enough that noise lacks.
#include <cmath>

#include <fmt/core.h>

#include "lib/base/utf8.hpp"
#include "lib/values/binary_numbers.hpp"
#include "lib/values/moment.hpp"
#include "lib/values/value_formats.hpp"
#include "lib/values/walk.hpp"

namespace rdbkit {
namespace {

namespace msgpack_tag {
// The first of each family, whose further members are each twice as wide.
enum : std::uint8_t {
  fixmap = 0x80,
  fixarray = 0x90,
  fixstr = 0xa0,
  nil = 0xc0,
  never_used = 0xc1,
  is_false = 0xc2,
  is_true = 0xc3,
  bin8 = 0xc4,
  ext8 = 0xc7,
  float32 = 0xca,
  float64 = 0xcb,
  uint8 = 0xcc,
  int8 = 0xd0,
  fixext1 = 0xd4,
  str8 = 0xd9,
  array16 = 0xdc,
  map16 = 0xde,
  negative_fixint = 0xe0,
};
constexpr std::uint8_t timestamp_type = 0xff;
constexpr std::uint8_t rails_symbol_type = 0;
constexpr unsigned timestamp_second_bits = 34;
}  // namespace msgpack_tag

enum class MsgpackStorage : std::uint8_t { string, binary, integer, float32, float64, timestamp, extension };

class MsgpackWalker {
 public:
  MsgpackWalker(Walk& walk, bool is_from_rails) : walk_(walk), is_from_rails_(is_from_rails) {}

  // Roughly in bits: how much likelier the items are from a program than from noise.
  std::int64_t evidence() const { return evidence_; }
  // The most that it has been, before odd numbers or binary data took some off.
  std::int64_t best_evidence() const { return best_evidence_; }

  NodeId read_item() {
    namespace tag = msgpack_tag;
    const char* const start = walk_.here();
    const std::uint8_t first = walk_.take_byte();
    const auto sized = [&](unsigned family, unsigned least) { return walk_.take_big(least << (first - family)); };
    if (!walk_.ok()) return no_node;
    if (first < tag::fixmap || first >= tag::negative_fixint)
      return add_integer(static_cast<std::int8_t>(first), start);
    if (first < tag::fixarray) return read_container(Kind::map, first - tag::fixmap);
    if (first < tag::fixstr) return read_container(Kind::array, first - tag::fixarray);
    if (first < tag::nil) return read_text(first - tag::fixstr, start);
    if (first == tag::never_used) return walk_.fail();
    evidence_ += 3;
    if (first == tag::nil) return walk_.add(Kind::null);
    if (first < tag::bin8) return walk_.add_boolean(first == tag::is_true);
    if (first < tag::ext8) return read_binary(sized(tag::bin8, 1), start);
    if (first < tag::float32) return read_extension(sized(tag::ext8, 1), start);
    if (first < tag::uint8) return read_real(first == tag::float64, start);
    if (first < tag::int8) return add_integer(sized(tag::uint8, 1), start);
    if (first < tag::fixext1) return add_integer(walk_.take_signed_big(1U << (first - tag::int8)), start);
    if (first < tag::str8) return read_extension(1U << (first - tag::fixext1), start);
    if (first < tag::array16) return read_text(sized(tag::str8, 1), start);
    const bool is_array = first < tag::map16;
    const std::uint64_t count = sized(is_array ? tag::array16 : tag::map16, 2);
    if (count > 0) evidence_ += 16;
    return read_container(is_array ? Kind::array : Kind::map, count);
  }

 private:
  using Kind = Node::Kind;

  template <typename Integer>
  NodeId add_integer(Integer value, const char* start) {
    return walk_.add_integer(+value, walk_.since(start), MsgpackStorage::integer);
  }

  static int evidence_of_key(const Node& key) {
    if (key.kind == Kind::symbol || (key.kind == Kind::text && !key.text.empty())) return 10;
    return key.is_string() || key.kind == Kind::integer ? 0 : -10;
  }

  NodeId read_container(Kind kind, std::uint64_t count) {
    const Walk::Level level(walk_);
    const NodeId container = walk_.add(kind);
    for (; count > 0 && walk_.ok(); --count) {
      if (kind == Kind::map) {
        const NodeId key = read_item();
        evidence_ += evidence_of_key(walk_[key]);
        walk_.append(container, key);
      }
      best_evidence_ = std::max(best_evidence_, evidence_);
      walk_.append(container, read_item());
    }
    return container;
  }

  NodeId read_text(std::uint64_t size, const char* start) {
    const std::string_view text = walk_.take(size);
    if (!walk_.ok()) return no_node;
    const NodeId leaf = walk_.add_string(text, walk_.since(start), MsgpackStorage::string);
    if (walk_[leaf].kind != Kind::text) {  // Writers from before 2013 have binary data here too.
      evidence_ -= 20;
    } else if (!text.empty()) {
      evidence_ += std::ranges::any_of(text, is_control_byte) ? 0 : 2 + 2 * std::ssize(text);
    }
    return leaf;
  }

  NodeId read_binary(std::uint64_t size, const char* start) {
    const std::string_view bytes = walk_.take(size);
    return walk_.add(Kind::bytes, bytes, walk_.since(start), MsgpackStorage::binary);
  }

  NodeId read_real(bool is_double, const char* start) {
    const std::uint64_t bits = walk_.take_big(is_double ? 8 : 4);
    const double value =
        is_double ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    const bool is_everyday = value == 0 || (std::abs(value) > 1e-6 && std::abs(value) < 1e13);
    evidence_ += is_everyday ? (is_double ? 8 : 2) : -6;
    return walk_.add_real(value, walk_.since(start), is_double ? MsgpackStorage::float64 : MsgpackStorage::float32);
  }

  static std::optional<Moment> timestamp_in(std::string_view data) {
    constexpr unsigned bits = msgpack_tag::timestamp_second_bits;
    if (data.size() == 12)
      return Moment::of_utc(load_big<std::int64_t>(&data[4]), load_big<std::uint32_t>(data.data()));
    if (data.size() != 4 && data.size() != 8) return std::nullopt;
    const std::uint64_t both = big_endian_value(data);
    return Moment::of_utc(static_cast<std::int64_t>(both & ((std::uint64_t{1} << bits) - 1)), both >> bits);
  }

  NodeId read_extension(std::uint64_t size, const char* start) {
    const std::uint8_t type = walk_.take_byte();
    const std::string_view data = walk_.take(size);
    if (const auto moment = type == msgpack_tag::timestamp_type ? timestamp_in(data) : std::nullopt) {
      evidence_ += 10;
      return walk_.add(Kind::datetime, walk_.keep(moment->datetime_text()), walk_.since(start),
                       MsgpackStorage::timestamp);
    }
    if (is_from_rails_ && type == msgpack_tag::rails_symbol_type)
      return walk_.add(Kind::symbol, data, walk_.since(start), MsgpackStorage::extension);
    if (!is_from_rails_) evidence_ -= 10;
    const NodeId object =
        walk_.add(Kind::object, walk_.keep(fmt::format("ext {}", static_cast<std::int8_t>(type))));
    walk_.append_part(object, "state", walk_.add(Kind::bytes, data, walk_.since(start), MsgpackStorage::extension));
    return object;
  }

  Walk& walk_;
  bool is_from_rails_;
  std::int64_t evidence_ = 0;
  std::int64_t best_evidence_ = 0;
};

void append_msgpack_size(std::string& out, std::uint8_t family, std::uint64_t size) {
  const unsigned width = width_index_of(size);
  out += static_cast<char>(family + width);
  append_big(out, size, 1U << width);
}

bool append_msgpack_integer(std::string& out, std::string_view text) {
  constexpr std::int64_t least_fixint = -32;
  if (const std::optional<std::int64_t> number = parse_integer<std::int64_t>(text); number && *number < 128) {
    const unsigned width = width_index_of(2 * (magnitude_of(*number) - 1));
    if (*number < least_fixint) out += static_cast<char>(msgpack_tag::int8 + width);
    append_big(out, static_cast<std::uint64_t>(*number), *number < least_fixint ? 1U << width : 1);
    return true;
  }
  const std::optional<std::uint64_t> number = parse_integer<std::uint64_t>(text);
  if (number) append_msgpack_size(out, msgpack_tag::uint8, *number);
  return number.has_value();
}

void append_msgpack_timestamp(std::string& out, const Moment& moment) {
  const auto seconds = static_cast<std::uint64_t>(moment.utc_seconds());
  if (seconds >> msgpack_tag::timestamp_second_bits != 0) {
    out += "\xc7\x0c\xff";
    append_big(out, moment.nanos, 4);
    return append_big(out, seconds, 8);
  }
  const std::uint64_t both = std::uint64_t{moment.nanos} << msgpack_tag::timestamp_second_bits | seconds;
  out += both <= UINT32_MAX ? "\xd6\xff" : "\xd7\xff";
  append_big(out, both, both <= UINT32_MAX ? 4 : 8);
}

}  // namespace

NodeId walk_msgpack(Walk& walk) {
  constexpr std::int64_t enough_evidence = 14;
  constexpr std::int64_t enough_at_its_best = 22;
  constexpr std::int64_t evidence_of_damage = 60;
  // Arabic and other scripts start with the bytes of a long string, array or map.
  if (byte_at(walk.here()) >= msgpack_tag::str8 && is_utf8(walk.bytes())) return walk.fail();
  // Rails puts the number 128 before its own.
  const bool is_from_rails = walk.bytes().starts_with("\xcc\x80");
  if (is_from_rails) walk.take(2);
  MsgpackWalker walker(walk, is_from_rails);
  const NodeId root = walker.read_item();
  const bool goes_on = !walk.rest().empty();
  const bool is_likely =
      walker.evidence() >= (is_from_rails ? 0 : enough_evidence) || walker.best_evidence() >= enough_at_its_best;
  walk.require(!goes_on && is_likely);
  if (goes_on || walker.evidence() < evidence_of_damage) walk.set_claim(Walk::Claim::none);
  return root;
}

bool respell_msgpack(const Node& leaf, std::string_view text, std::string& out) {
  constexpr std::size_t longest_fixstr = 31;
  switch (leaf.storage.as<MsgpackStorage>()) {
    case MsgpackStorage::string:
      if (leaf.kind == Node::Kind::text && !is_utf8(text)) return false;
      if (text.size() <= longest_fixstr) {
        out += static_cast<char>(msgpack_tag::fixstr + text.size());
      } else {
        append_msgpack_size(out, msgpack_tag::str8, text.size());
      }
      break;
    case MsgpackStorage::binary: append_msgpack_size(out, msgpack_tag::bin8, text.size()); break;
    case MsgpackStorage::extension:
      append_msgpack_size(out, msgpack_tag::ext8, text.size());
      out += leaf.stored[leaf.stored.size() - leaf.text.size() - 1];
      break;
    case MsgpackStorage::integer: return append_msgpack_integer(out, text);
    case MsgpackStorage::float32: return append_big_float(out += static_cast<char>(msgpack_tag::float32), text);
    case MsgpackStorage::float64: return append_big_double(out += static_cast<char>(msgpack_tag::float64), text);
    case MsgpackStorage::timestamp: {
      const std::optional<Moment> moment = Moment::parse(text);
      if (moment) append_msgpack_timestamp(out, *moment);
      return moment.has_value();
    }
  }
  out += text;
  return true;
}

}  // namespace rdbkit
