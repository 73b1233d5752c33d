#include "lib/snapshot/decode/field_reader.hpp"

#include <limits>

#include "lib/base/display.hpp"
#include "lib/base/numbers.hpp"
#include "lib/encoding/lzf.hpp"
#include "lib/encoding/stream_node.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t traced_text_limit = 60;

std::string double_text(double value) {
  DoubleText text;
  return std::string(shortest_text(value, text));
}

}  // namespace

void FieldReader::note_fault(const DamageError& error) {
  if (!fault_) fault_ = error;
  skimming_ = true;
}

void FieldReader::note_oddity(ErrorCode code, std::uint64_t offset, const std::string& message) const {
  // What follows damage may be anything, and is skimmed only to find the end of the record.
  if (observer != nullptr && !skimming_) observer->on_oddity(code, offset, message);
}

// Looks at the length that starts `ahead` bytes on.
// Nothing is consumed, so a whole string can be taken in one piece.
[[gnu::always_inline]] inline FieldReader::Length FieldReader::peek_length(std::size_t ahead, const char* field) {
  const std::uint8_t first = byte_at(input.require(ahead + 1, field) + ahead);
  if (first < 0x40) return {first, 1};
  if (first > 0x81) {
    fail_at(input.offset() + ahead, ErrorCode::bad_length, "the {} starts with {:02x}, which is no length", field,
            first);
  }
  const std::size_t size = first < 0x80 ? 2 : first == 0x80 ? 5 : 9;
  const char* bytes = input.require(ahead + size, field) + ahead;
  const std::uint64_t value = size == 2   ? load_big<std::uint16_t>(bytes) & 0x3FFFU
                              : size == 5 ? load_big<std::uint32_t>(bytes + 1)
                                          : load_big<std::uint64_t>(bytes + 1);
  if (value >> (size == 2 ? 6 : size == 5 ? 14 : 32) == 0) [[unlikely]] {
    note_oddity(ErrorCode::wide_form, input.offset() + ahead, "a length takes more bytes than it needs");
  }
  return {value, size};
}

std::uint64_t FieldReader::long_length(const char* field) {
  const std::uint8_t first = byte_at(input.require(1, field));
  if (first < 0xC0) return true_length(field);
  note_oddity(
      ErrorCode::wide_form, input.offset(),
      fmt::format("the {} is the string marker {:02x}, which servers read as {}", field, first, first & 0x3F));
  input.advance(1);
  if (tracer != nullptr) trace(1, field, std::to_string(first & 0x3F));
  return first & 0x3FU;
}

std::uint64_t FieldReader::true_length(const char* field) {
  const Length length = peek_length(0, field);
  input.advance(length.size);
  if (tracer != nullptr) trace(length.size, field, std::to_string(length.value));
  return length.value;
}

UnixMs FieldReader::time(const char* field) {
  const auto value = input.take_number<UnixMs>(field);
  if (tracer != nullptr) trace(8, field, value == -1 ? "none" : date_text(value));
  return value;
}

double FieldReader::binary_double(const char* field) {
  const auto value = std::bit_cast<double>(input.take_number<std::uint64_t>(field));
  if (tracer != nullptr) trace(8, field, double_text(value));
  return value;
}

double FieldReader::text_double(const char* field) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const std::uint64_t offset = input.offset();
  const std::uint8_t size = byte_at(input.require(1, field));
  const std::string_view text = input.take(size < 253 ? 1U + size : 1U, field).substr(1);
  if (skimming_) return 0;
  const std::optional<double> value = size == 253   ? std::numeric_limits<double>::quiet_NaN()
                                      : size == 254 ? infinity
                                      : size == 255 ? -infinity
                                                    : parse_double(text);
  if (tracer != nullptr) trace(1 + text.size(), field, value ? double_text(*value) : in_quotes(text));
  if (!value)
    note_fault(
        DamageError(ErrorCode::bad_score, fmt::format("the score {} is not a number", in_quotes(text)), offset));
  return value.value_or(0);
}

StreamId FieldReader::raw_id(const char* field) {
  const StreamId value = load_raw_id(input.take(raw_id_size, field).data());
  if (tracer != nullptr) trace(raw_id_size, field, id_text(value));
  return value;
}

[[gnu::always_inline]] inline FieldReader::StringHeader FieldReader::peek_string_header(const char* field) {
  StringHeader header;
  const std::uint8_t first = byte_at(input.require(1, field));
  if (first < string_form::int8) {
    const Length length = peek_length(0, field);
    header.size = length.size;
    header.contents_size = length.value;
  } else if (first <= string_form::int32) {
    header.is_integer = true;
    header.contents_size = 1U << (first - string_form::int8);
  } else if (first == string_form::lzf) {
    const Length packed = peek_length(1, field);
    const Length unpacked = peek_length(1 + packed.size, field);
    header.size = 1 + packed.size + unpacked.size;
    header.contents_size = packed.value;
    header.unpacked_size = unpacked.value;
  } else {
    fail_at(input.offset(), ErrorCode::bad_length, "the {} starts with {:02x}, which is no string form", field,
            first);
  }
  if (header.contents_size > longest_string) [[unlikely]] {
    fail_at(input.offset(), ErrorCode::string_too_long, "the {} claims {} bytes, and 4 GiB is the most", field,
            header.contents_size);
  }
  return header;
}

FieldReader::Stored FieldReader::stored(const char* field, bool trace_contents) {
  const std::uint64_t offset = input.offset();
  const StringHeader header = peek_string_header(field);
  const std::string_view whole = input.take(header.size + header.contents_size, field);
  const std::string_view contents(whole.data() + header.size, header.contents_size);
  Stored string{offset, whole.size(),
                header.is_integer ? Element(load_signed(contents.data(), contents.size())) : Element(contents)};
  if (header.unpacked_size) string.unpacked_size = *header.unpacked_size;  // To copy it whole would stall the CPU.
  if (header.is_integer && contents.size() > 1 &&
      fits_signed(string.contents.integer(), contents.size() == 2 ? 8 : 16)) {
    note_oddity(ErrorCode::wide_form, offset, "an integer takes more bytes than it needs");
  }
  if (tracer != nullptr) [[unlikely]] {
    trace_string(string, header, field, trace_contents);
  }
  return string;
}

Element FieldReader::unpack(const Stored& string, Buffer& scratch) {
  if (!string.unpacked_size) return string.contents;
  try {
    if (*string.unpacked_size > longest_string) {
      fail(ErrorCode::bad_lzf, "compressed data claims {} bytes, more than any server writes",
           *string.unpacked_size);
    }
    scratch.release_if_above(std::max<std::size_t>(2 * *string.unpacked_size, 16 * mib));
    const std::string_view bytes = lzf_decompress(string.contents.bytes(), *string.unpacked_size, scratch);
    if (tracer != nullptr) trace(0, "unpacked", in_quotes(bytes, traced_text_limit));
    return bytes;
  } catch (const InputError& error) {
    note_fault(DamageError(error.code(), error.message(), string.offset));
    return {};
  }
}

void FieldReader::check_without_unpacking(const Stored& string) {
  try {
    lzf_check(string.contents.bytes(), string.unpacked_size.value_or(0));
  } catch (const InputError& error) {
    note_fault(DamageError(error.code(), error.message(), string.offset));
  }
}

void FieldReader::skip_string(const char* field) {
  const StringHeader header = peek_string_header(field);
  if (const std::uint64_t size = header.size + header.contents_size; size <= input.buffered().size()) [[likely]] {
    input.advance(size);
  } else {
    input.skip(size, field);
  }
}

void FieldReader::trace(std::size_t size, std::string_view name, const std::string& meaning) const {
  if (!skimming_) tracer->on_field(input.offset() - size, {input.buffered().data() - size, size}, name, meaning);
}

void FieldReader::trace_string(const Stored& string, const StringHeader& header, const char* field,
                               bool trace_contents) const {
  if (header.is_integer) return trace(string.stored_size, field, "the integer " + string.contents.to_string());
  const std::string_view contents = string.contents.bytes();
  tracer->on_field(string.offset, {contents.data() - header.size, header.size}, fmt::format("{} size", field),
                   string.unpacked_size
                       ? fmt::format("LZF, {} bytes that unpack to {}", contents.size(), *string.unpacked_size)
                       : std::to_string(contents.size()));
  if (string.unpacked_size) {
    trace(contents.size(), field, "LZF data");
  } else if (trace_contents && !contents.empty()) {
    trace(contents.size(), field, in_quotes(contents, traced_text_limit));
  }
}

}  // namespace rdbkit
