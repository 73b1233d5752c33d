// Strings as bits.
#include <algorithm>
#include <bit>

#include "lib/keyspace/commands/c_strings.hpp"
#include "lib/keyspace/commands/string_values.hpp"

namespace rdbkit {
namespace {

// `unit` is the number of bits that the text counts in.
std::size_t bit_offset_in(const Call& call, std::string_view text, std::size_t unit = 1) {
  constexpr std::string_view why = "bit offset is not an integer or out of range";
  const std::uint64_t bits = 8 * (call.store.is_loading() ? longest_string : longest_value);
  // The product wraps round on a server too.
  const std::uint64_t offset = static_cast<std::uint64_t>(to_integer(text, why)) * unit;
  if (offset >= bits) refuse(why);
  return offset;
}

// Bit 0 is the highest of the first byte.
bool bit_of(std::string_view bytes, std::size_t offset) {
  return offset / 8 < bytes.size() && (byte_at(&bytes[offset / 8]) & (0x80U >> offset % 8)) != 0;
}

void put_bit(std::string& bytes, std::size_t offset, bool is_set) {
  if (bit_of(bytes, offset) == is_set) return;
  bytes[offset / 8] = static_cast<char>(byte_at(&bytes[offset / 8]) ^ (0x80U >> offset % 8));
}

Reply getbit(Call& call) {
  const std::size_t offset = bit_offset_in(call, call[2]);
  Element::Digits digits;
  return integer(bit_of(text_of(call.find<StringObject>(1), digits), offset));
}

Reply setbit(Call& call) {
  const std::size_t offset = bit_offset_in(call, call[2]);
  const bool wanted = call.integer_at(3, 0, 1, "bit is not an integer or out of range") == 1;
  std::string& bytes = edit_at_least(call, offset / 8 + 1);
  const bool old = bit_of(bytes, offset);
  put_bit(bytes, offset, wanted);
  return integer(old);
}

Reply bitcount(Call& call) {
  const auto* string = call.find<StringObject>(1);
  if (string == nullptr) return integer(0);
  Element::Digits digits;
  const std::string_view bytes = text_of(string, digits);
  Range bits{0, 8 * bytes.size()};
  if (call.size() != 2) {
    if (call.size() != 4 && call.size() != 5) refuse_syntax();
    const std::int64_t start = call.integer_at(2);
    const std::int64_t stop = call.integer_at(3);
    if (start < 0 && stop < 0 && start > stop) return integer(0);
    if (call.size() == 5 && !call.is(4, "bit") && !call.is(4, "byte")) refuse_syntax();
    const std::size_t unit = call.is(4, "bit") ? 1 : 8;
    const Range units = string_range(start, stop, bits.count / unit);
    bits = {units.first * unit, units.count * unit};
  }
  std::int64_t ones = 0;
  for (std::size_t bit = bits.first, end = bits.first + bits.count; bit < end;) {
    const bool is_whole_byte = bit % 8 == 0 && end - bit >= 8;
    ones += is_whole_byte ? std::popcount(byte_at(&bytes[bit / 8])) : bit_of(bytes, bit) ? 1 : 0;
    bit += is_whole_byte ? 8 : 1;
  }
  return integer(ones);
}

// For each bit of a byte: whether the first source has it, and what the others have.
struct BitTally {
  unsigned first = 0;
  unsigned in_any_other = 0;
  unsigned in_all = 0xFF;
  unsigned in_odd_number = 0;
  unsigned in_several = 0;
};

struct BitOperation {
  std::string_view name;
  std::size_t min_sources;
  unsigned (*result)(const BitTally&);
};

constexpr auto bit_operations = std::to_array<BitOperation>({
    {"and", 1, [](const BitTally& bits) { return bits.in_all; }},
    {"or", 1, [](const BitTally& bits) { return bits.first | bits.in_any_other; }},
    {"xor", 1, [](const BitTally& bits) { return bits.in_odd_number; }},
    {"not", 1, [](const BitTally& bits) { return ~bits.first; }},
    {"diff", 2, [](const BitTally& bits) { return bits.first & ~bits.in_any_other; }},
    {"diff1", 2, [](const BitTally& bits) { return ~bits.first & bits.in_any_other; }},
    {"andor", 2, [](const BitTally& bits) { return bits.first & bits.in_any_other; }},
    {"one", 1, [](const BitTally& bits) { return bits.in_odd_number & ~bits.in_several; }},
});

// A source that is too short counts as zeros.
BitTally tally_bits(std::span<const std::string_view> sources, std::size_t at) {
  const auto byte_of = [at](std::string_view source) { return at < source.size() ? byte_at(&source[at]) : 0U; };
  const unsigned first = byte_of(sources[0]);
  BitTally bits{.first = first, .in_all = first, .in_odd_number = first};
  for (const std::string_view source : sources.subspan(1)) {
    const unsigned byte = byte_of(source);
    bits.in_several |= (first | bits.in_any_other) & byte;
    bits.in_any_other |= byte;
    bits.in_all &= byte;
    bits.in_odd_number ^= byte;
  }
  return bits;
}

Reply bitop(Call& call) {
  const auto* operation = std::find_if(bit_operations.begin(), bit_operations.end(),
                                       [&](const BitOperation& known) { return call.is(1, known.name); });
  if (operation == bit_operations.end()) refuse_syntax();
  const std::size_t count = call.size() - 3;
  if (operation->name == "not" && count != 1) refuse("BITOP NOT must be called with a single source key.");
  if (count < operation->min_sources)
    refuse(fmt::format("BITOP {} must be called with at least two source keys.", upper_case(operation->name)));

  std::vector<Element::Digits> digits(count);
  std::vector<std::string_view> sources;
  std::size_t size = 0;
  for (std::size_t index = 0; index < count; ++index) {
    sources.push_back(text_of(call.find<StringObject>(3 + index), digits[index]));
    size = std::max(size, sources.back().size());
  }
  std::string result(size, '\0');
  for (std::size_t at = 0; at < size; ++at)
    result[at] = static_cast<char>(operation->result(tally_bits(sources, at)));

  if (size == 0) {
    call.erase(2);
  } else {
    call.put(2, StringObject(call.store.rules(), Element())).edit() = std::move(result);
  }
  return integer(size);
}

// One GET, SET or INCRBY of a BITFIELD.
struct BitField {
  enum class Action { get, set, increment };
  enum class Overflow { wrap, saturate, fail };

  std::int64_t greatest() const {
    return static_cast<std::int64_t>((std::uint64_t{1} << (width - (is_signed ? 1 : 0))) - 1);
  }
  std::int64_t minimum() const { return is_signed ? -greatest() - 1 : 0; }

  // Keeps the lowest `width` bits.
  std::int64_t wrapped(std::uint64_t bits) const {
    const std::size_t spare = 64 - width;
    return is_signed ? static_cast<std::int64_t>(bits << spare) >> spare
                     : static_cast<std::int64_t>(bits << spare >> spare);
  }

  std::int64_t read(std::string_view bytes) const {
    std::uint64_t bits = 0;
    for (std::size_t bit = 0; bit < width; ++bit) bits = bits << 1 | (bit_of(bytes, offset + bit) ? 1U : 0U);
    return wrapped(bits);
  }

  void write(std::string& bytes, std::int64_t value) const {
    for (std::size_t bit = 0; bit < width; ++bit)
      put_bit(bytes, offset + bit, (value >> (width - 1 - bit) & 1) != 0);
  }

  // Nothing if it does not fit, and is to fail.
  std::optional<std::int64_t> new_value(std::int64_t old) const {
    std::int64_t value = argument;
    const bool is_past_64_bits = action == Action::increment && __builtin_add_overflow(old, argument, &value);
    if (!is_past_64_bits && value >= minimum() && value <= greatest()) return value;
    if (overflow == Overflow::fail) return std::nullopt;
    if (overflow == Overflow::wrap) return wrapped(static_cast<std::uint64_t>(value));
    // SET takes a negative number for a huge one if the field is unsigned, or if its distance from the greatest
    // value is past 64 bits.
    const bool passes_for_huge = !is_signed || argument < INT64_MIN + greatest() + 1;
    const bool is_too_high = argument > 0 || (action == Action::set && passes_for_huge);
    return is_too_high ? greatest() : minimum();
  }

  Action action = Action::get;
  Overflow overflow = Overflow::wrap;
  bool is_signed = false;
  std::size_t width = 0;
  std::size_t offset = 0;
  std::int64_t argument = 0;
};

BitField::Overflow overflow_at(const Call& call, std::size_t index) {
  if (call.is(index, "wrap")) return BitField::Overflow::wrap;
  if (call.is(index, "sat")) return BitField::Overflow::saturate;
  if (!call.is(index, "fail")) refuse("Invalid OVERFLOW type specified");
  return BitField::Overflow::fail;
}

// TYPE OFFSET, as in u8 16, or u8 #2 for the same.
void read_bit_field_place(const Call& call, std::size_t index, BitField& field) {
  const std::string_view type = up_to_nul(call[index]);
  field.is_signed = type.starts_with('i');
  const bool has_kind = field.is_signed || type.starts_with('u');
  const std::int64_t width = has_kind ? canonical_integer(type.substr(1)).value_or(0) : 0;
  if (width < 1 || width > (field.is_signed ? 64 : 63))
    refuse("Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is.");
  field.width = static_cast<std::size_t>(width);

  const std::string_view offset = call[index + 1];
  field.offset =
      offset.starts_with('#') ? bit_offset_in(call, offset.substr(1), field.width) : bit_offset_in(call, offset);
}

std::vector<BitField> bit_fields_of(const Call& call) {
  std::vector<BitField> fields;
  BitField field;
  for (std::size_t index = 2; index < call.size();) {
    if (call.is(index, "overflow", 1)) {
      field.overflow = overflow_at(call, index + 1);
      index += 2;
      continue;
    }
    if (call.is(index, "get", 2)) {
      field.action = BitField::Action::get;
    } else if (call.is(index, "set", 3)) {
      field.action = BitField::Action::set;
    } else if (call.is(index, "incrby", 3)) {
      field.action = BitField::Action::increment;
    } else {
      refuse_syntax();
    }
    read_bit_field_place(call, index + 1, field);
    index += 3;
    if (field.action != BitField::Action::get) field.argument = call.integer_at(index++);
    fields.push_back(field);
  }
  return fields;
}

Reply bitfield(Call& call) {
  const std::vector<BitField> fields = bit_fields_of(call);
  std::size_t written_size = 0;
  for (const BitField& field : fields) {
    if (field.action != BitField::Action::get)
      written_size = std::max(written_size, (field.offset + field.width + 7) / 8);
  }

  Reply results = array();
  if (written_size == 0) {
    Element::Digits digits;
    const std::string_view bytes = text_of(call.find<StringObject>(1), digits);
    for (const BitField& field : fields) append(results, integer(field.read(bytes)));
    return results;
  }

  if (call.name() == "bitfield_ro") refuse("BITFIELD_RO only supports the GET subcommand");
  std::string& bytes = edit_at_least(call, written_size);
  for (const BitField& field : fields) {
    const std::int64_t old = field.read(bytes);
    const std::optional<std::int64_t> value = field.action == BitField::Action::get ? old : field.new_value(old);
    if (value && *value != old) field.write(bytes, *value);
    append(results, value ? integer(field.action == BitField::Action::set ? old : *value) : Reply());
  }
  return results;
}

}  // namespace

std::vector<CommandSpec> bit_commands() {
  return {
      {"getbit", 3, Keys::first, Effect::nothing, getbit},
      {"setbit", 4, Keys::first, Effect::its_keys, setbit},
      {"bitcount", -2, Keys::first, Effect::nothing, bitcount},
      {"bitop", -4, Keys::all_but_first, Effect::its_keys, bitop},
      {"bitfield", -2, Keys::first, Effect::its_keys, bitfield},
      {"bitfield_ro", -2, Keys::first, Effect::nothing, bitfield},
  };
}

}  // namespace rdbkit
