// The part of Thrift's compact protocol that Parquet's headers and footer need. A struct is its fields and a zero:
//
//   step from the last field's number:4  type:4   value        15 06  is field 1, an i32 of 3
//
// Integers are zigzag varints. A list starts with  count:4  type:4,  or with 15 there and the count after it.
#pragma once

#include "formats/tables/row_stream.hpp"

namespace rdbkit {

// Fields must be given in the order of their numbers, with no gap over 15.
class ThriftStruct {
 public:
  enum class Type : std::uint8_t { i32 = 5, i64 = 6, bytes = 8, list = 9, structure = 12 };

  explicit ThriftStruct(Output& out) : out_(out) {}

  template <typename Number>
  ThriftStruct& i32(unsigned field, Number number) {
    write_varint(start(field, Type::i32), zigzag(static_cast<std::int32_t>(number)));
    return *this;
  }
  ThriftStruct& i64(unsigned field, std::uint64_t number) {
    write_varint(start(field, Type::i64), zigzag(static_cast<std::int64_t>(number)));
    return *this;
  }
  ThriftStruct& bytes(unsigned field, std::string_view text) {
    write_bytes(start(field, Type::bytes), text);
    return *this;
  }
  // It must be closed before this one goes on.
  ThriftStruct structure(unsigned field) { return ThriftStruct(start(field, Type::structure)); }
  // The items must then be written to the result.
  Output& list(unsigned field, Type item, std::size_t count) {
    constexpr std::size_t long_count = 15;
    start(field, Type::list).put(static_cast<char>(std::min(count, long_count) << 4 | static_cast<unsigned>(item)));
    if (count >= long_count) write_varint(out_, count);
    return out_;
  }
  void close() { out_.put(0); }

  static void write_bytes(Output& out, std::string_view text) {
    write_varint(out, text.size());
    out.write(text);
  }

 private:
  Output& start(unsigned field, Type type) {
    out_.put(static_cast<char>((field - std::exchange(last_field_, field)) << 4 | static_cast<unsigned>(type)));
    return out_;
  }

  Output& out_;
  unsigned last_field_ = 0;
};

}  // namespace rdbkit
