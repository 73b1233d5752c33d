// JSON, with the NaN and Infinity that Python writes. A library's parser would not say where each leaf lies, and would
// round or refuse a long number.
#include <fmt/core.h>

#include "lib/base/json_escape.hpp"
#include "lib/base/utf8.hpp"
#include "lib/values/value_formats.hpp"
#include "lib/values/walk.hpp"

namespace rdbkit {
namespace {

constexpr std::string_view json_space = " \t\r\n";

struct JsonEscape {
  char32_t character = 0;
  std::size_t size = 0;  // 0 if it is none.
};

std::optional<char32_t> json_code_unit(std::string_view text) {
  constexpr std::size_t size = 6;
  std::uint16_t unit = 0;
  if (text.size() < size || !text.starts_with("\\u")) return std::nullopt;
  if (std::from_chars(&text[2], text.data() + size, unit, 16).ptr != text.data() + size) return std::nullopt;
  return unit;
}

// For a text that starts with a backslash.
JsonEscape first_json_escape(std::string_view text) {
  if (const std::optional<char32_t> unit = json_code_unit(text)) {
    const char32_t next = is_high_surrogate(*unit) ? json_code_unit(text.substr(6)).value_or(0) : 0;
    return is_low_surrogate(next) ? JsonEscape{join_surrogates(*unit, next), 12} : JsonEscape{*unit, 6};
  }
  const std::size_t letter =
      text.size() < 2 ? std::string_view::npos : std::string_view("\"\\/bfnrt").find(text[1]);
  if (letter == std::string_view::npos) return {};
  return {static_cast<char32_t>("\"\\/\b\f\n\r\t"[letter]), 2};
}

bool needs_json_escape(char byte) { return byte == '"' || byte == '\\' || static_cast<unsigned char>(byte) < ' '; }

// Of the bytes at its start that need no escape.
std::size_t plain_run_size(std::string_view text) {
  std::size_t size = 0;
  for (; size + 8 <= text.size(); size += 8) {
    // A subtraction borrows into a byte's high bit where the byte is below the amount.
    const auto word = load<std::uint64_t>(&text[size]);
    const std::uint64_t borrows = (word - each_byte * ' ') | ((word ^ (each_byte * '"')) - each_byte) |
                                  ((word ^ (each_byte * '\\')) - each_byte);
    if (const std::uint64_t found = borrows & ~word & (each_byte * 0x80); found != 0)
      return size + static_cast<std::size_t>(std::countr_zero(found)) / 8;
  }
  while (size < text.size() && !needs_json_escape(text[size])) ++size;
  return size;
}

bool is_long_base64(std::string_view text) {
  text = text.substr(0, text.find_last_not_of('=') + 1);
  return text.size() >= FormatSieve::long_size && std::ranges::all_of(text, is_base64_digit);
}

class JsonWalker {
 public:
  explicit JsonWalker(Walk& walk) : walk_(walk) {}

  NodeId read_one() {
    const NodeId root = read_value();
    skip_space();
    return root;
  }

  // Several objects or arrays, each on lines of its own, are taken as one array.
  NodeId read_lines() {
    const NodeId first = read_one();
    if (!is_at_next_line()) return first;
    const NodeId lines = walk_.add(Kind::array);
    walk_.append(lines, first);
    while (is_at_next_line()) walk_.append(lines, read_one());
    return lines;
  }

 private:
  using Kind = Node::Kind;

  bool is_at_next_line() const {
    return (walk_.rest().starts_with('{') || walk_.rest().starts_with('[')) && walk_.here()[-1] == '\n';
  }
  void skip_space() {
    while (!walk_.rest().empty() && walk_.rest()[0] <= ' ' &&
           json_space.find(walk_.rest()[0]) != std::string_view::npos)
      walk_.take(1);
  }
  bool accept(char byte) {
    if (walk_.accept(byte)) return true;
    skip_space();
    return walk_.accept(byte);
  }
  void expect(char byte) {
    if (!accept(byte)) walk_.fail(walk_.rest().empty() ? Fault::cut_short : Fault::malformed);
  }

  NodeId read_value() {
    skip_space();
    if (walk_.rest().empty()) return walk_.fail(Fault::cut_short);
    switch (walk_.rest()[0]) {
      case '"': walk_.take(1); return read_string();
      case '{': return read_container(Kind::map, '}');
      case '[': return read_container(Kind::array, ']');
      case 't': return read_word("true", Kind::boolean, "true");
      case 'f': return read_word("false", Kind::boolean, "false");
      case 'n': return read_word("null", Kind::null, "");
      case 'N': return read_word("NaN", Kind::real, "nan");
      case 'I': return read_word("Infinity", Kind::real, "inf");
      default: return walk_.rest().starts_with("-I") ? read_word("-Infinity", Kind::real, "-inf") : read_number();
    }
  }

  NodeId read_word(std::string_view word, Kind kind, std::string_view text) {
    if (!word.starts_with(walk_.rest().substr(0, word.size()))) return walk_.fail();
    walk_.take(word.size());
    return walk_.add(kind, text);
  }

  NodeId read_container(Kind kind, char closing) {
    const Walk::Level level(walk_);
    walk_.take(1);
    const NodeId container = walk_.add(kind);
    if (accept(closing)) return container;
    do {
      if (kind == Kind::map) {
        expect('"');
        walk_.append(container, read_string());
        expect(':');
      }
      walk_.append(container, read_value());
    } while (accept(','));
    expect(closing);
    return container;
  }

  void take_digits() {
    const std::string_view rest = walk_.rest();
    std::size_t size = 0;
    while (size < rest.size() && rest[size] >= '0' && rest[size] <= '9') ++size;
    if (size == 0) walk_.fail(rest.empty() ? Fault::cut_short : Fault::malformed);
    walk_.take(size);
  }

  NodeId read_number() {
    const char* const start = walk_.here();
    walk_.accept('-');
    if (!walk_.accept('0')) take_digits();
    const char* const end_of_integer = walk_.here();
    if (walk_.accept('.')) take_digits();
    if (walk_.accept('e') || walk_.accept('E')) {
      if (!walk_.accept('+')) walk_.accept('-');
      take_digits();
    }
    if (!walk_.ok()) return no_node;
    return walk_.add(walk_.here() == end_of_integer ? Kind::integer : Kind::real, walk_.since(start),
                     walk_.since(start));
  }

  // After its opening quote. What is stored of it lies between the two.
  NodeId read_string() {
    if (!walk_.ok()) return no_node;
    const std::string_view plain = walk_.take(plain_run_size(walk_.rest()));
    if (walk_.accept('"')) return walk_.add(Kind::text, plain, plain);
    unescaped_ = plain;
    while (walk_.rest().starts_with('\\')) {
      const JsonEscape escape = first_json_escape(walk_.rest());
      if (escape.size == 0) break;
      append_utf8(unescaped_, escape.character);
      walk_.take(escape.size);
      unescaped_ += walk_.take(plain_run_size(walk_.rest()));
    }
    // Half a surrogate pair leaves no UTF-8.
    const NodeId leaf = walk_.add_string(walk_.keep(unescaped_), walk_.since(plain.data()));
    if (!walk_.accept('"'))
      walk_.fail(walk_.rest().find('"') == std::string_view::npos ? Fault::cut_short : Fault::malformed);
    return leaf;
  }

  Walk& walk_;
  std::string unescaped_;
};

// The character that a text starts with, though it be half a surrogate pair.
CodePoint first_json_character(std::string_view text) {
  constexpr char surrogate_lead = '\xED';
  const CodePoint character = first_code_point(text);
  if (character.size > 0 || text.size() < 3 || text[0] != surrogate_lead) return character;
  return {0xD000U | (byte_at(&text[1]) & 63U) << 6 | (byte_at(&text[2]) & 63U), 3};
}

void append_json_escape(std::string& out, char32_t character) {
  constexpr std::string_view digits = "0123456789abcdef";
  if (character >= 0x10000) {
    std::string text;
    append_utf8(text, character);
    for (const char16_t unit : utf16_of(text)) append_json_escape(out, unit);
    return;
  }
  out += "\\u";
  for (const int shift : {12, 8, 4, 0}) out += digits[character >> shift & 15];
}

}  // namespace

// A bare string counts only if it hides something.
bool opens_json(std::string_view bytes) {
  if (bytes[0] == '"') {
    const std::string_view text = bytes.substr(1, bytes.size() - 2);
    return bytes.ends_with('"') &&
           (text.find('\\') != std::string_view::npos || (is_long_base64(text) && opens_base64(text)));
  }
  if (bytes.starts_with(byte_order_mark) && bytes.size() > byte_order_mark.size())
    bytes.remove_prefix(byte_order_mark.size());
  const std::size_t start = bytes[0] > ' ' ? 0 : bytes.find_first_not_of(json_space);
  return start != std::string_view::npos && (bytes[start] == '{' || bytes[start] == '[');
}

// Base64 has padding, or is long enough to cover one of the stretches that are looked at.
bool json_may_hide_text(std::string_view json) {
  constexpr std::size_t stretch = FormatSieve::long_size / 2;
  if (json.find('\\') != std::string_view::npos || json.find("=\"") != std::string_view::npos) return true;
  for (std::size_t at = 0; at + stretch < json.size(); at += stretch) {
    if (plain_run_size(json.substr(at, stretch)) < stretch) continue;
    const std::size_t start = json.rfind('"', at) + 1;
    const std::size_t end = at + plain_run_size(json.substr(at));
    const std::string_view text = json.substr(start, end - start);
    if (is_long_base64(text) || text.starts_with("eyJ")) return true;
    at = end - end % stretch;
  }
  return false;
}

NodeId walk_one_json_value(Walk& walk) {
  const NodeId root = JsonWalker(walk).read_one();
  walk.require(walk.rest().empty() && is_utf8(walk.bytes()));
  return root;
}

// Much text is nearly JSON. It is taken as damaged only where it just ends.
NodeId walk_json(Walk& walk) {
  if (walk.rest().starts_with(byte_order_mark)) walk.take(byte_order_mark.size());
  const NodeId root = JsonWalker(walk).read_lines();
  walk.require(walk.rest().empty() && is_utf8(walk.bytes()));
  if (walk.fault() == Fault::malformed) walk.set_claim(Walk::Claim::none);
  return root;
}

// Each character is spelt as the one in its place was: plainly, or as an escape.
bool respell_json(const Node& leaf, std::string_view text, std::string& out) {
  std::string_view stored = leaf.stored;
  while (!text.empty()) {
    const CodePoint character = first_json_character(text);
    if (character.size == 0) return false;
    const JsonEscape escape = stored.starts_with('\\') ? first_json_escape(stored) : JsonEscape();
    if (escape.size > 0 && escape.character == character.value) {
      out += stored.substr(0, escape.size);
    } else if (needs_json_escape(text[0]) ||
               (character.size > 1 && (escape.size > 0 || first_code_point(text).size == 0))) {
      append_json_escape(out, character.value);
    } else {
      out += text.substr(0, character.size);
    }
    text.remove_prefix(character.size);
    stored.remove_prefix(std::min(escape.size > 0 ? escape.size : character.size, stored.size()));
  }
  return true;
}

}  // namespace rdbkit
