#include "lib/snapshot/spec/field_writer.hpp"

#include <cmath>

#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {
namespace {

template <typename Integer>
void write_big(Output& out, std::uint64_t value) {
  out.write_number(
      in_byte_order<std::endian::big>(in_byte_order<std::endian::little>(static_cast<Integer>(value))));
}

void write_integer_string(Output& out, std::int64_t value) {
  const unsigned form = fits_signed(value, 8) ? 0 : fits_signed(value, 16) ? 1 : 2;
  char* at = out.reserve(9);
  *at = static_cast<char>(string_form::int8 + form);
  store(at + 1, value);
  out.advance_to(at + 1 + (1U << form));
}

}  // namespace

void write_long_length(Output& out, std::uint64_t length) {
  if (length < 16384) return write_big<std::uint16_t>(out, 0x4000 | length);
  write_tag(out, length <= UINT32_MAX ? 0x80 : 0x81);
  if (length <= UINT32_MAX) {
    write_big<std::uint32_t>(out, length);
  } else {
    write_big<std::uint64_t>(out, length);
  }
}

void write_id(Output& out, StreamId id) {
  write_length(out, id.ms);
  write_length(out, id.sequence);
}

void write_raw_id(Output& out, StreamId id) {
  write_big<std::uint64_t>(out, id.ms);
  write_big<std::uint64_t>(out, id.sequence);
}

void write_text_double(Output& out, double value) {
  if (std::isinf(value)) return write_tag(out, value > 0 ? 254 : 255);
  DoubleText digits;
  const std::string_view text = server_score_text(value, ScoreStyle::seventeen_digits, digits);
  out.put(static_cast<char>(text.size()));
  out.write(text);
}

void StringWriter::write(Output& out, Element string) {
  if (const auto integer = canonical_integer(string); integer && fits_signed(*integer, 32)) {
    return write_integer_string(out, *integer);
  }
  Element::Digits digits;
  const std::string_view bytes = string.text(digits);
  if (bytes.size() > longest_string) [[unlikely]] {
    fail(ErrorCode::string_too_long, "a string has {} bytes, and 4 GiB is the most", bytes.size());
  }
  if (compression_ && bytes.size() > 20 && write_compressed(out, bytes, 4)) return;
  write_length(out, bytes.size());
  out.write(bytes);
}

bool StringWriter::write_compressed(Output& out, std::string_view bytes, std::size_t min_saving) {
  const std::optional<std::string_view> packed = lzf_.compress(bytes, bytes.size() - min_saving);
  if (!packed) return false;
  write_tag(out, string_form::lzf);
  write_length(out, packed->size());
  write_length(out, bytes.size());
  out.write(*packed);
  return true;
}

void StringWriter::write_module_item(Output& out, const ModuleItem& item) {
  write_length(out, static_cast<std::uint64_t>(item.kind));
  switch (item.kind) {
    case ModuleItem::Kind::signed_integer:
    case ModuleItem::Kind::unsigned_integer: return write_length(out, item.bits);
    case ModuleItem::Kind::float32: return out.write_number(static_cast<std::uint32_t>(item.bits));
    case ModuleItem::Kind::float64: return out.write_number(item.bits);
    case ModuleItem::Kind::string: return write(out, item.text);
  }
}

}  // namespace rdbkit
