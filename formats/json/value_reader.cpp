#include "json/value_reader.hpp"

#include <cmath>
#include <utility>

#include "base/display.hpp"
#include "base/numbers.hpp"

namespace rdbkit {
namespace {

// Read as a float directly: rounding to a double first can give the neighbouring float.
std::uint32_t float_bits(TokenReader& tokens) {
  const std::string text(tokens.fork().text("a float"));
  auto value = static_cast<float>(tokens.real("a float"));
  std::from_chars(text.data(), text.data() + text.size(), value);
  return std::bit_cast<std::uint32_t>(value);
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
  TokenReader value = tape.read(Member::value);
  switch (type) {
    case Type::string: return visitor.on_string(value.text("the value of a string"));
    case Type::list:
      return value.each_item("the value of a list", [&] { visitor.on_list_item(value.text("an item")); });
    case Type::set:
      return value.each_item("the value of a set", [&] { visitor.on_set_member(value.text("a member")); });
    case Type::zset:
      return value.each_member("the value of a zset", [&](std::string_view member) {
        visitor.on_zset_member(member, value.real("a score"));
      });
    case Type::hash: return read_hash(value, tape, visitor);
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

void JsonValueReader::read_hash(TokenReader& value, Tape& tape, ValueVisitor& visitor) {
  const bool has_expiries = tape.has(Member::element_expires_at_ms);
  if (has_expiries) match_expiries(value.fork(), tape.read(Member::element_expires_at_ms));
  const Sorter::Item* next_expiry = has_expiries ? in_order_.next() : nullptr;
  std::uint64_t index = 0;
  value.each_member("the value of a hash", [&](std::string_view field) {
    std::optional<UnixMs> expiry;
    if (next_expiry != nullptr && load_big<std::uint64_t>(next_expiry->key.data()) == index) {
      expiry = load_big<UnixMs>(next_expiry->payload.data());
      next_expiry = in_order_.next();
    }
    ++index;
    visitor.on_hash_field(field, value.text("the value of a field"), expiry);
  });
}

// Leaves in in_order_ the expiry of each field that has one, by the field's index. Either list may be too long for
// memory, so they are matched by sorting.
void JsonValueReader::match_expiries(TokenReader fields, TokenReader expiries) {
  by_name_.clear();
  in_order_.clear();
  const auto add = [&](std::string_view name, char role, std::uint64_t number) {
    texts_.assign(1, role);
    append_sortable(texts_, number);
    by_name_.add(name, texts_);
  };
  std::uint64_t index = 0;
  fields.each_member("the value of a hash", [&](std::string_view field) {
    add(field, 'f', index++);
    fields.skip();
  });
  expiries.each_member("element_expires_at_ms", [&](std::string_view field) {
    add(field, 'e', static_cast<std::uint64_t>(expiries.integer("the expiry of a field")));
  });

  std::string name;
  std::string field_index;  // Empty once the field has its expiry.
  while (const Sorter::Item* item = by_name_.next()) {
    if (item->payload.front() == 'f') {
      name = item->key;
      field_index = item->payload.substr(1);
    } else if (item->key != name || field_index.empty()) {
      fail(ErrorCode::bad_json, "element_expires_at_ms names {} twice, or the hash has no such field",
           in_quotes(item->key));
    } else {
      in_order_.add(std::exchange(field_index, ""), item->payload.substr(1));
    }
  }
}

}  // namespace rdbkit
