// The primitive fields of a snapshot.
//
// length   00LLLLLL | 01LLLLLL LLLLLLLL | 80 u32be | 81 u64be
// string   length bytes | c0 i8 | c1 i16le | c2 i32le | c3 packed-size size LZF-bytes
#pragma once

#include <optional>
#include <utility>

#include <rdbkit/element.hpp>

#include "lib/base/buffer.hpp"
#include "lib/encoding/blob.hpp"
#include "lib/io/input.hpp"
#include "lib/snapshot/decode/tracer.hpp"
#include "lib/snapshot/records/stored_value.hpp"
#include "lib/snapshot/spec/format.hpp"

namespace rdbkit {

// Errors are of two kinds. If the reader no longer knows where the next field starts, it throws. If only the
// contents of a field are wrong, it notes a fault and goes on to skim,
// so that the end of the record is still found.
class FieldReader {
 public:
  // A string as it lies in the file.
  struct Stored {
    std::uint64_t offset = 0;
    std::size_t stored_size = 0;
    Element contents;  // The packed bytes, if it is compressed.
    std::optional<std::uint64_t> unpacked_size;
  };

  Input input;
  Observer* observer = nullptr;
  Tracer* tracer = nullptr;
  Tolerance* tolerance = nullptr;

  // While skimming, strings are passed over and read as empty.
  bool skimming() const { return skimming_; }
  void set_skimming(bool skimming) { skimming_ = skimming || fault_.has_value(); }
  void note_fault(const DamageError& error);
  bool has_fault() const { return fault_.has_value(); }
  std::optional<DamageError> take_fault() { return std::exchange(fault_, std::nullopt); }
  void note_oddity(ErrorCode code, std::uint64_t offset, const std::string& message) const;

  std::uint64_t length(const char* field) {
    const std::uint8_t first = byte_at(input.require(1, field));
    if (first >= 0x40 || tracer != nullptr) [[unlikely]] {
      return long_length(field);
    }
    input.advance(1);
    return first;
  }
  // The same, but a byte that only starts strings is an error and not a small number.
  std::uint64_t true_length(const char* field);

  template <typename Integer>
  Integer number(const char* field) {
    const auto value = input.take_number<Integer>(field);
    if (tracer != nullptr) [[unlikely]] {
      trace(sizeof value, field, std::to_string(value));
    }
    return value;
  }
  UnixMs time(const char* field);
  double binary_double(const char* field);
  // One byte of size, then that much text. 253, 254 and 255 stand for NaN and the infinities.
  double text_double(const char* field);
  StreamId raw_id(const char* field);
  StreamId id(const char* field) { return {length(field), length(field)}; }

  // The result lasts until the next read, or the next use of `scratch`.
  Element element(Buffer& scratch, const char* field) {
    const std::string_view ahead = input.buffered();
    if (ahead.size() > 0x40 && byte_at(ahead.data()) < 0x40 && tracer == nullptr) [[likely]] {
      const std::size_t size = byte_at(ahead.data());
      input.advance(1 + size);
      return std::string_view(ahead.data() + 1, size);
    }
    if (!skimming_) return unpack(stored(field), scratch);
    skip_string(field);
    return {};
  }
  // The result outlasts further reads, until the next use of `scratch`.
  Element lasting_element(Buffer& scratch, const char* field) {
    const Element result = element(scratch, field);
    const bool safe = input.views_are_stable() || result.is_integer() || result.bytes().data() == scratch.data();
    return safe ? result : scratch.assign(result.bytes());
  }
  std::string_view lasting_text(Buffer& scratch, const char* field) {
    return as_text(lasting_element(scratch, field), scratch);
  }
  static std::string_view as_text(Element element, Buffer& scratch) {
    Element::Digits digits;
    return element.is_integer() ? scratch.assign(element.text(digits)) : element.bytes();
  }

  // The two halves of element(), for callers that care about the stored form.
  Stored stored(const char* field, bool trace_contents = true);
  Element unpack(const Stored& string, Buffer& scratch);
  void check_without_unpacking(const Stored& string);
  void skip_string(const char* field);
  // The same and quicker, for a string of the usual form that is buffered whole. False if it has done nothing.
  bool skip_string_fast() {
    const std::string_view ahead = input.buffered();
    const std::size_t size = ahead.size() >= 8 ? fast_string_size(ahead.data()) : 0;
    if (size == 0 || size > ahead.size() || has_fault()) return false;
    input.advance(size);
    return true;
  }

  // The stored size of the string at `bytes`, if its lengths have 14 bits at most; else 0. Reads 8 bytes. It does
  // not branch, since the forms of strings come in no order.
  static std::size_t fast_string_size(const char* bytes) {
    const auto word = load_big<std::uint64_t>(bytes);
    const std::uint64_t first = word >> 56;
    const std::uint64_t is_lzf = first == string_form::lzf ? 1 : 0;
    const std::uint64_t length = word << 8 * is_lzf;
    const std::uint64_t is_wide = length >> 62 & 1;
    const std::uint64_t unpacked_form = (length << (8 + 8 * is_wide) >> 62) * is_lzf;
    const std::uint64_t size = 1 + is_wide + (length << 2 >> (58 - 8 * is_wide)) + 2 * is_lzf + unpacked_form;
    const std::uint64_t needs_slow_path = length >> 63 | unpacked_form >> 1;
    const std::uint64_t is_integer = first - string_form::int8 <= 2 ? 1 : 0;
    return (size & (needs_slow_path - 1)) | (1 + (std::uint64_t{1} << (first & 3))) * is_integer;
  }

  // Reports the `size` bytes that one take() has just consumed.
  void trace(std::size_t size, std::string_view name, const std::string& meaning) const;

 private:
  struct Length {
    std::uint64_t value;
    std::size_t size;
  };
  struct StringHeader {
    std::size_t size = 1;
    std::uint64_t contents_size = 0;
    bool is_integer = false;
    std::optional<std::uint64_t> unpacked_size;
  };

  std::uint64_t long_length(const char* field);
  Length peek_length(std::size_t ahead, const char* field);
  StringHeader peek_string_header(const char* field);
  void trace_string(const Stored& string, const StringHeader& header, const char* field, bool trace_contents) const;

  bool skimming_ = false;
  std::optional<DamageError> fault_;
};

}  // namespace rdbkit
