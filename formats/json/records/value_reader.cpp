#include "formats/json/records/value_reader.hpp"

#include <cmath>
#include <utility>

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/spec/dialect.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

// Read as a float directly: rounding to a double first can give the neighbouring float.
std::uint32_t float_bits(TokenReader& tokens) {
  const std::string text(tokens.fork().text("a float"));
  auto value = static_cast<float>(tokens.real("a float"));
  std::from_chars(text.data(), text.data() + text.size(), value);
  return std::bit_cast<std::uint32_t>(value);
}

// ["ann",1.5] as redis-dump has it, or {"value":"ann","score":1.5} as RIOT has.
template <typename Visit>
void read_scored_member(TokenReader& item, Visit visit) {
  constexpr std::string_view what = "a member of a zset";
  if (item.peek() == Token::object) {
    auto [value, member, score, is_empty] = item.members(what, {"value", "member", "score", "empty"});
    return visit(required(member ? member : value, what, "value").text("a member"), required(score, what, "score"));
  }
  std::string name;
  std::size_t count = 0;
  item.each_item(what, [&] {
    ++count;
    if (count == 1) name = item.text("a member");
    if (count == 2) visit(name, item);
    if (count > 2) item.skip();
  });
  if (count != 2) fail(ErrorCode::bad_json, "{} must be a name and a score", what);
}

// Of a set, a sorted set or a hash. visit(name, rest) must consume the score or the value, if there is one.
template <typename Visit>
void for_each_name(Type type, TokenReader& value, Visit visit) {
  if (type == Type::set)
    return value.each_item("the value of a set", [&] { visit(value.text("a member"), value); });
  if (type == Type::zset && value.peek() == Token::array)
    return value.each_item("the value of a zset", [&] { read_scored_member(value, visit); });
  value.each_member(type == Type::zset ? "the value of a zset" : "the value of a hash",
                    [&](std::string_view name) { visit(name, value); });
}

}  // namespace

ModuleItem read_json_module_item(TokenReader& tokens, std::string& text) {
  using Kind = ModuleItem::Kind;
  auto [string, natural, integer, single, real, bits] =
      tokens.members("a module item", {"string", "unsigned", "signed", "float", "double", "bits"});
  const std::array present = {string.has_value(), natural.has_value(), integer.has_value(), single.has_value(),
                              real.has_value()};
  if (std::count(present.begin(), present.end(), true) != 1) {
    fail(ErrorCode::bad_json, "a module item needs one of string, unsigned, signed, float and double");
  }
  if (string) return {Kind::string, 0, text = string->text("a module string")};
  if (natural) return {Kind::unsigned_integer, natural->count("an unsigned item")};
  if (integer) return {Kind::signed_integer, static_cast<std::uint64_t>(integer->integer("a signed item"))};
  if (single) return {Kind::float32, bits ? bits->count("bits", UINT32_MAX) : float_bits(*single)};
  return {Kind::float64, bits ? bits->count("bits") : std::bit_cast<std::uint64_t>(real->real("a double"))};
}

void JsonValueReader::read(Type type, Tape& tape, ValueVisitor& visitor) {
  if (type == Type::module && !tape.has(Member::value) && tape.document() &&
      tape.read(Member::module).text("module") == redis_json) {
    return visitor.on_module_item({.text = *tape.document()});
  }
  TokenReader value = tape.read(Member::value);
  switch (type) {
    case Type::string: return visitor.on_string(value.text("the value of a string"));
    case Type::list:
      return value.each_item("the value of a list", [&] { visitor.on_list_item(value.text("an item")); });
    case Type::set:
    case Type::zset:
    case Type::hash: return read_members(type, value, tape, visitor);
    case Type::stream: return read_stream(value, visitor);
    case Type::array:
      if (tape.has(Member::insert_position)) {
        visitor.on_array_insert_position(tape.read(Member::insert_position).count("insert_position"));
      }
      return value.each_member("the value of an array", [&](std::string_view index) {
        visitor.on_array_slot(TokenReader::parse_count(index, "an array index"), value.text("an array value"));
      });
    case Type::module:
      return value.each_item("the value of a module",
                             [&] { visitor.on_module_item(read_json_module_item(value, texts_)); });
  }
}

void JsonValueReader::read_members(Type type, TokenReader& value, Tape& tape, ValueVisitor& visitor) {
  const bool has_expiries = tape.has(Member::element_expires_at_ms);
  if (has_expiries) match_expiries(type, value.fork(), tape);
  const Sorter::Item* next_expiry = has_expiries ? in_order_.next() : nullptr;
  std::uint64_t index = 0;
  for_each_name(type, value, [&](std::string_view name, TokenReader& rest) {
    std::optional<UnixMs> expiry;
    if (next_expiry != nullptr && load_big<std::uint64_t>(next_expiry->key.data()) == index) {
      expiry = load_big<UnixMs>(next_expiry->payload.data());
      next_expiry = in_order_.next();
    }
    ++index;
    if (type == Type::hash) return visitor.on_hash_field(name, rest.text("the value of a field"), expiry);
    if (expiry) visitor.on_member_expiry(*expiry);
    if (type == Type::set) {
      visitor.on_set_member(name);
    } else {
      visitor.on_zset_member(name, rest.real("a score"));
    }
  });
}

// Leaves in in_order_ the expiry of each field or member that has one, by its index. Either list may be too long
// for memory, so they are matched by sorting.
void JsonValueReader::match_expiries(Type type, TokenReader fields, Tape& tape) {
  by_name_.clear();
  in_order_.clear();
  const auto add = [&](std::string_view name, char role, std::uint64_t number) {
    texts_.assign(1, role);
    append_sortable(texts_, number);
    by_name_.add(name, texts_);
  };
  std::uint64_t index = 0;
  for_each_name(type, fields, [&](std::string_view field, TokenReader& rest) {
    add(field, 'f', index++);
    if (type != Type::set) rest.skip();
  });
  TokenReader expiries = tape.read(Member::element_expires_at_ms);
  expiries.each_member("element_expires_at_ms", [&](std::string_view field) {
    add(field, 'e', static_cast<std::uint64_t>(tape.checked_expiry(expiries.integer("the expiry of a field"))));
  });

  std::string name;
  std::string field_index;  // Empty once the field has its expiry.
  while (const Sorter::Item* item = by_name_.next()) {
    if (item->payload.front() == 'f') {
      name = item->key;
      field_index = item->payload.substr(1);
    } else if (item->key != name || field_index.empty()) {
      fail(ErrorCode::bad_json, "element_expires_at_ms names {} twice, or the {} has no such {}",
           in_quotes(item->key), name_of(type), element_noun(type));
    } else {
      in_order_.add(std::exchange(field_index, ""), item->payload.substr(1));
    }
  }
}

}  // namespace rdbkit
