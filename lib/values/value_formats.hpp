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

Walker walk_gzip, walk_zlib, walk_zstd, walk_lz4, walk_xz, walk_base64, walk_phpredis_lzf, walk_phpredis_lz4;
Walker walk_json, walk_msgpack, walk_pickle, walk_php, walk_php_session, walk_igbinary, walk_marshal;
Walker walk_rails_cache, walk_java;

Respeller respell_gzip, respell_zlib, respell_zstd, respell_lz4, respell_xz, respell_base64;
Respeller respell_phpredis_lzf, respell_phpredis_lz4, respell_json, respell_msgpack, respell_pickle, respell_php;
Respeller respell_igbinary, respell_marshal, respell_rails_cache, respell_java;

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
  OpeningTest* opens = nullptr;
  // It has no mark of its own, so it counts only around another format, or around enough text.
  bool needs_contents = false;
};

std::span<const ValueFormat> value_formats();
const ValueFormat& json_format();

// For each byte in each of three places, the formats that it allows: bit 0 for the first row, and so on.
struct FormatSieve {
  std::array<std::uint32_t, 256> first{};
  std::array<std::uint32_t, 256> fifth{};
  std::array<std::uint32_t, 256> last{};
  std::uint32_t without_fifth = 0;
};
extern const FormatSieve format_sieve;

// It is asked of every element.
inline std::uint32_t possible_formats(std::string_view bytes) {
  if (bytes.size() < 2) return 0;
  const std::uint32_t by_fifth =
      bytes.size() < 5 ? format_sieve.without_fifth : format_sieve.fifth[byte_at(&bytes[4])];
  return format_sieve.first[byte_at(&bytes.front())] & format_sieve.last[byte_at(&bytes.back())] & by_fifth;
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

}  // namespace rdbkit
