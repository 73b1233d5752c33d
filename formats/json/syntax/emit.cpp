#include "formats/json/syntax/emit.hpp"

#include <cmath>

#include "lib/base/json_escape.hpp"
#include "lib/base/numbers.hpp"
#include "lib/base/utf8.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t piece_size = 32 * kib;

// False, with nothing written, if the bytes are not UTF-8.
bool write_as_text(Output& out, std::string_view bytes) {
  if (bytes.size() <= piece_size) {
    const Escaped escaped = escape_json(bytes, out.reserve(room_to_escape(bytes.size())));
    if (!escaped.is_ascii && !is_utf8(bytes)) return false;
    out.advance_to(escaped.end);
    return true;
  }
  if (!is_utf8(bytes)) return false;
  for (std::size_t done = 0; done < bytes.size(); done += piece_size) {
    out.advance_to(escape_json(bytes.substr(done, piece_size), out.reserve(room_to_escape(piece_size))).end);
  }
  return true;
}

}  // namespace

void write_any_json_string(Output& out, std::string_view bytes) {
  out.put('"');
  if (bytes.starts_with(base64_prefix) || !write_as_text(out, bytes)) write_base64(out, bytes);
  out.put('"');
}

void write_json_double(Output& out, double value) {
  if (std::isnan(value)) return out.write("\"nan\"");
  if (std::isinf(value)) return out.write(value > 0 ? "\"inf\"" : "\"-inf\"");
  // Parsers read -0 as the integer 0, and lose its sign.
  if (value == 0 && std::signbit(value)) return out.write("-0.0");
  out.advance_to(print_shortest(out.reserve(sizeof(DoubleText)), value));
}

void write_json_id(Output& out, StreamId id) {
  out.put('"');
  out.write_decimal(id.ms);
  out.put('-');
  out.write_decimal(id.sequence);
  out.put('"');
}

}  // namespace rdbkit
