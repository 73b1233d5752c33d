#include "lib/values/pickle_leaves.hpp"

#include "lib/base/utf8.hpp"
#include "lib/values/binary_numbers.hpp"
#include "lib/values/moment.hpp"
#include "lib/values/value_formats.hpp"

namespace rdbkit {
namespace {

std::optional<char32_t> hex_number_at(std::string_view text, std::size_t start, std::size_t size) {
  std::uint32_t value = 0;
  if (start + size > text.size()) return std::nullopt;
  const char* const end = text.data() + start + size;
  return std::from_chars(&text[start], end, value, 16).ptr == end ? std::optional<char32_t>(value) : std::nullopt;
}

// Latin-1, with \u0100 and \U00010000 for all else.
std::string unescape_pickle_unicode(std::string_view line) {
  std::string text;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const std::string_view opening = line.substr(at, 2);
    const std::size_t digits = opening == "\\u" ? 4 : opening == "\\U" ? 8 : 0;
    const std::optional<char32_t> character = digits > 0 ? hex_number_at(line, at + 2, digits) : std::nullopt;
    if (character && *character <= 0x10FFFF) {
      append_utf8(text, *character);
      at += 1 + digits;
    } else {
      append_utf8(text, byte_at(&line[at]));
    }
  }
  return text;
}

// As Python 2's repr() gives it, with its quotes.
std::optional<std::string> unescape_pickle_string(std::string_view line) {
  if (line.size() < 2 || (line[0] != '\'' && line[0] != '"') || line.back() != line[0]) return std::nullopt;
  line = line.substr(1, line.size() - 2);
  std::string bytes;
  for (std::size_t at = 0; at < line.size(); ++at) {
    if (line[at] != '\\' || at + 1 == line.size()) {
      bytes += line[at];
    } else if (const std::size_t letter = std::string_view("\\'\"nrt").find(line[++at]);
               letter != std::string_view::npos) {
      bytes += "\\'\"\n\r\t"[letter];
    } else if (const auto byte = line[at] == 'x' ? hex_number_at(line, at + 1, 2) : std::nullopt) {
      bytes += static_cast<char>(*byte);
      at += 2;
    } else {
      return std::nullopt;
    }
  }
  return bytes;
}

class PickleLeafReader {
 public:
  explicit PickleLeafReader(Walk& walk) : walk_(walk), start_(walk.here() - 1) {}

  NodeId read(char opcode) {
    switch (opcode) {
      case 'N': return walk_.add(Kind::null);
      case '\x88': return walk_.add_boolean(true);
      case '\x89': return walk_.add_boolean(false);
      case 'K': return add_integer(walk_.take_little(1));
      case 'M': return add_integer(walk_.take_little(2));
      case 'J': return add_integer(static_cast<std::int32_t>(walk_.take_little(4)));
      case '\x8a': return read_long(1);
      case '\x8b': return read_long(4);
      case 'I':
      case 'L': return read_decimal(walk_.take_until('\n'));
      case 'G': return add_real(std::bit_cast<double>(walk_.take_big(8)));
      case 'F': return add_real(parse_double(walk_.take_until('\n')));
      case '\x8c': return read_sized(1, PickleStorage::unicode);
      case 'X': return read_sized(4, PickleStorage::unicode);
      case '\x8d': return read_sized(8, PickleStorage::unicode);
      case 'U': return read_sized(1, PickleStorage::old_string);
      case 'T': return read_sized(4, PickleStorage::old_string);
      case 'C': return read_sized(1, PickleStorage::bytes);
      case 'B': return read_sized(4, PickleStorage::bytes);
      case '\x8e': return read_sized(8, PickleStorage::bytes);
      case '\x96': return read_sized(8, PickleStorage::byte_array);
      case 'V': return add_unescaped(unescape_pickle_unicode(walk_.take_until('\n')), PickleStorage::unicode);
      case 'S': return add_unescaped(unescape_pickle_string(walk_.take_until('\n')), PickleStorage::old_string);
      default: return no_node;
    }
  }

 private:
  using Kind = Node::Kind;

  std::string_view stored() const { return walk_.since(start_); }

  template <typename Integer>
  NodeId add_integer(Integer value) {
    return walk_.add_integer(value, stored(), PickleStorage::integer);
  }
  NodeId add_real(std::optional<double> value) {
    return value ? walk_.add_real(*value, stored(), PickleStorage::real) : walk_.fail();
  }
  NodeId add_unescaped(const std::optional<std::string>& text, PickleStorage storage) {
    return text ? walk_.add_string(walk_.keep(*text), stored(), storage) : walk_.fail();
  }

  NodeId read_sized(std::size_t width, PickleStorage storage) {
    const std::string_view text = walk_.take(walk_.take_little(width));
    if (storage == PickleStorage::bytes || storage == PickleStorage::byte_array)
      return walk_.add(Kind::bytes, text, stored(), storage);
    return walk_.add_string(text, stored(), storage);
  }

  // In two's complement.
  NodeId read_long(std::size_t width) {
    std::string number(walk_.take(walk_.take_little(width)));
    const bool is_negative = !number.empty() && byte_at(&number.back()) >= 0x80;
    if (is_negative) negate(number);
    return walk_.add_big_integer(number, is_negative, stored(), PickleStorage::integer);
  }

  NodeId read_decimal(std::string_view text) {
    if (text == "00" || text == "01") return walk_.add_boolean(text == "01");
    if (text.ends_with('L')) text.remove_suffix(1);
    const std::string_view digits = text.substr(text.starts_with('-') ? 1 : 0);
    walk_.require(!digits.empty() && digits.find_first_not_of("0123456789") == std::string_view::npos);
    walk_.require(text == "0" || !digits.starts_with('0'));
    if (digits.size() > 2 * max_integer_size) walk_.fail(Fault::long_integer);
    return walk_.ok() ? walk_.add(Kind::integer, text, stored(), PickleStorage::integer) : no_node;
  }

  Walk& walk_;
  const char* start_;
};

// What is written anew is binary, which Python reads in a pickle of any protocol.
void append_pickle_string(std::string& out, char short_opcode, char long_opcode, std::string_view text) {
  const bool is_short = text.size() <= UINT8_MAX && short_opcode != long_opcode;
  out += is_short ? short_opcode : long_opcode;
  append_little(out, text.size(), is_short ? 1 : 4);
  out += text;
}

void append_pickle_unicode(std::string& out, const Node& leaf, std::string_view text) {
  append_pickle_string(out, leaf.stored[0] == '\x8c' ? '\x8c' : 'X', 'X', text);
}

// In the way that the leaf's bytes were stored.
void append_pickle_bytes(std::string& out, const Node& leaf, std::string_view bytes) {
  if (std::string_view("CB\x8e").find(leaf.stored[0]) != std::string_view::npos)
    return append_pickle_string(out, 'C', 'B', bytes);
  if (std::string_view("UTS").find(leaf.stored[0]) != std::string_view::npos)
    return append_pickle_string(out, 'U', 'T', bytes);
  std::string text;
  for (const char& byte : bytes) append_utf8(text, byte_at(&byte));
  append_pickle_unicode(out, leaf, text);
}

void append_pickle_long(std::string& out, std::string magnitude, bool is_negative) {
  if (!magnitude.empty() && byte_at(&magnitude.back()) >= 0x80) magnitude += '\0';
  if (is_negative) negate(magnitude);
  append_pickle_string(out, '\x8a', '\x8b', magnitude);
}

// It is no narrower than it was, so that the pickle mostly keeps its size.
bool append_pickle_integer(std::string& out, const Node& leaf, std::string_view text) {
  if (const std::optional<std::int32_t> number = parse_integer<std::int32_t>(text)) {
    const auto bits = static_cast<std::uint32_t>(*number);
    const std::size_t old_width = leaf.stored[0] == 'K' ? 0 : leaf.stored[0] == 'M' ? 1 : 2;
    const std::size_t width = std::max<std::size_t>(width_index_of(bits), old_width);
    out += "KMJ"[width];
    append_little(out, bits, 1U << width);
    return true;
  }
  const std::optional<std::string> magnitude = magnitude_of_decimal(text);
  if (magnitude) append_pickle_long(out, *magnitude, text.starts_with('-'));
  return magnitude.has_value();
}

// year:u16be month day   hour minute second microsecond:u24be
bool append_pickle_moment(std::string& out, const Node& leaf, std::string_view text, PickleStorage storage) {
  const bool has_date = storage != PickleStorage::time;
  const std::optional<Moment> moment =
      Moment::parse(has_date ? std::string(text) : "1970-01-01T" + std::string(text));
  if (!moment) return false;
  const CivilTime clock = moment->clock();
  std::string state;
  if (has_date) {
    for (const int byte : {clock.year >> 8, clock.year, clock.month, clock.day}) state += static_cast<char>(byte);
  }
  if (storage != PickleStorage::date) {
    for (const int byte : {clock.hour, clock.minute, clock.second}) state += static_cast<char>(byte);
    append_big(state, moment->nanos / 1000, 3);
  }
  append_pickle_bytes(out, leaf, state);
  return true;
}

}  // namespace

NodeId read_pickle_leaf(Walk& walk, char opcode) { return PickleLeafReader(walk).read(opcode); }

std::optional<std::string> latin1_bytes_of(std::string_view utf8) {
  std::string bytes;
  while (!utf8.empty()) {
    const CodePoint character = first_code_point(utf8);
    if (character.size == 0 || character.value > UINT8_MAX) return std::nullopt;
    bytes += static_cast<char>(character.value);
    utf8.remove_prefix(character.size);
  }
  return bytes;
}

bool respell_pickle(const Node& leaf, std::string_view text, std::string& out) {
  switch (const auto storage = leaf.storage.as<PickleStorage>()) {
    case PickleStorage::unicode: append_pickle_unicode(out, leaf, text); return is_utf8(text);
    case PickleStorage::old_string:
    case PickleStorage::bytes:
    case PickleStorage::latin1: append_pickle_bytes(out, leaf, text); return true;
    case PickleStorage::byte_array:
      append_little(out += '\x96', text.size(), 8);
      out += text;
      return true;
    case PickleStorage::integer: return append_pickle_integer(out, leaf, text);
    case PickleStorage::real: return append_big_double(out += 'G', text);
    case PickleStorage::line: out += text; return text.find('\n') == std::string_view::npos;
    case PickleStorage::uuid: {
      const std::optional<std::string> bytes = uuid_bytes(text);
      if (bytes) append_pickle_long(out, {bytes->rbegin(), bytes->rend()}, false);
      return bytes.has_value();
    }
    default: return append_pickle_moment(out, leaf, text, storage);
  }
}

}  // namespace rdbkit
