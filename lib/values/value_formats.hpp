// The one table of formats inside strings. A new one is a file with two functions, and a row in value_formats.cpp.
#pragma once

#include <array>
#include <span>

#include "lib/values/document.hpp"
#include "lib/values/value_limits.hpp"

namespace rdbkit {

class Walk;

// Adds the nodes of the whole string, and returns the root. It may stop at a fault.
using Walker = NodeId(Walk& walk);
// Appends the bytes that would say `text` in place of `leaf.stored`. False if that cannot be said there.
using Respeller = bool(const Node& leaf, std::string_view text, std::string& out);
// A quick look, before the walker starts.
using OpeningTest = bool(std::string_view bytes);

// Of either alphabet.
inline bool is_base64_digit(char byte) {
  static constexpr auto digits = [] {
    std::array<bool, 256> table{};
    for (const char digit : std::string_view("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_"))
      table[static_cast<std::uint8_t>(digit)] = true;
    return table;
  }();
  return digits[static_cast<std::uint8_t>(byte)];
}
// What a string stands for if it is Base64, though it has no format inside, provided that some of that is text.
// Else nothing. The result lies in `room`.
std::string_view base64_with_some_text(std::string_view text, std::string& room);
// Whether it may have a string that is escaped, or in Base64.
bool json_may_hide_text(std::string_view json);

Walker walk_gzip, walk_zlib, walk_zstd, walk_lz4, walk_xz, walk_base64, walk_phpredis_lzf, walk_phpredis_lz4;
Walker walk_json, walk_msgpack, walk_pickle, walk_php, walk_php_session, walk_igbinary, walk_marshal;
Walker walk_rails_cache, walk_java, walk_jwt;
// With no byte-order mark, and not in lines.
Walker walk_one_json_value;

Respeller respell_gzip, respell_zlib, respell_zstd, respell_lz4, respell_xz, respell_base64;
Respeller respell_phpredis_lzf, respell_phpredis_lz4, respell_json, respell_msgpack, respell_pickle, respell_php;
Respeller respell_igbinary, respell_marshal, respell_rails_cache, respell_java, respell_jwt;

OpeningTest opens_zlib, opens_base64, opens_phpredis_lzf, opens_phpredis_lz4, opens_json, opens_pickle, opens_php;
OpeningTest opens_php_session, opens_igbinary, opens_rails_7_0, opens_rails_7_1;

struct ValueFormat {
  std::string_view name;
  Walker* walk;
  Respeller* respell;

  // How such a string looks. Bytes are given as pairs: the first and the last of a range.
  std::string_view magic;
  std::string_view first_bytes;
  std::string_view fifth_bytes;
  std::string_view last_bytes;
  std::size_t min_size = 2;
  OpeningTest* opens = nullptr;
  // It has no mark of its own, so it counts only around another format, or around enough text.
  bool needs_contents = false;
};

std::span<const ValueFormat> value_formats();
const ValueFormat& json_format();

// For each byte in each of three places, and for each size, the formats that it allows: bit 0 for the first row, and so on.
struct FormatSieve {
  static constexpr std::size_t long_size = 16;

  std::array<std::uint32_t, 256> first{};
  std::array<std::uint32_t, 256> fifth{};
  std::array<std::uint32_t, 256> last{};
  std::array<std::uint32_t, long_size + 1> by_size{};
};
extern const FormatSieve format_sieve;

// It is asked of every element. The fifth byte of a shorter string is taken to be its last.
inline std::uint32_t possible_formats(std::string_view bytes) {
  if (bytes.empty()) return 0;
  const std::size_t last = bytes.size() - 1;
  return format_sieve.first[byte_at(bytes.data())] &
         format_sieve.fifth[byte_at(&bytes[std::min<std::size_t>(4, last)])] &
         format_sieve.last[byte_at(&bytes[last])] &
         format_sieve.by_size[std::min(bytes.size(), FormatSieve::long_size)];
}

// The rows among those that pass their own tests too.
std::uint32_t formats_that_open(std::string_view bytes, std::uint32_t possible);
// Whether something that starts so may have a format, however it ends.
bool may_start_format(std::string_view start);

inline std::uint32_t likely_formats(std::string_view bytes) {
  const std::uint32_t possible = possible_formats(bytes);
  return possible == 0 ? 0 : formats_that_open(bytes, possible);
}
inline bool may_have_format(std::string_view bytes) { return likely_formats(bytes) != 0; }
// False if any text that a document of these bytes could have is a part of them, as in most JSON.
bool may_hide_text(std::string_view bytes);

}  // namespace rdbkit
