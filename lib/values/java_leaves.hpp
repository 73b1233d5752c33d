// The strings, numbers and times of Java's serialization: reading each, and writing it anew. All is big-endian.
#pragma once

#include "lib/values/walk.hpp"

namespace rdbkit {

enum class JavaStorage : std::uint8_t {
  string,  // With its tag.
  name,    // A size of 16 bits, and the text.
  integer,
  real,
  characters,  // UTF-16, of a fixed number.
  byte_array,  // With its size.
  block,       // What a class has written for itself, with its tag.
  magnitude,   // A byte array that has the digits of a BigInteger or a BigDecimal.
  uuid,
  epoch_ms,
  instant,    // seconds:i64 nanoseconds:i32
  date,       // year:i32 month:u8 day:u8
  time,       // hour minute second nanoseconds:i32, where the last that is there has its bits turned over
  date_time,  // The two.
  month,      // year:i32 month:u8, or month:u8 day:u8
};

// `start` is where its stored bytes do.
NodeId read_java_string(Walk& walk, std::uint64_t size, const char* start, JavaStorage storage);
NodeId read_java_characters(Walk& walk, std::uint64_t count);
// By its letter in a signature, such as I for an int.
NodeId read_java_primitive(Walk& walk, char type);

// What java.time.Ser has written. no_node for one that is no date or time, or is out of range.
NodeId add_java_time(Walk& walk, std::string_view block);

}  // namespace rdbkit
