#include "lib/values/value_formats.hpp"

#include <algorithm>
#include <bit>

namespace rdbkit {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view base64_digits = "AZaz09++//--__";
constexpr std::string_view base64_digits_or_dot = "AZaz09-.__";
constexpr std::string_view php_session_starts = "\x01Z\\z|\x7f";

// The first row that reads a string has it, so those with the surest marks come first.
// clang-format off
constexpr auto format_rows = std::to_array<ValueFormat>({
    {"json", walk_json, respell_json, "", "{{[[\"\"  \t\n\r\r\xef\xef", "", "", 2, opens_json},
    {"gzip", walk_gzip, respell_gzip, "\x1f\x8b\x08"},
    {"zstd", walk_zstd, respell_zstd, "\x28\xb5\x2f\xfd"},
    {"lz4", walk_lz4, respell_lz4, "\x04\x22\x4d\x18"},
    {"xz", walk_xz, respell_xz, "\xfd" "7zXZ\0"sv},
    {"java", walk_java, respell_java, "\xac\xed\0\x05"sv},
    {"marshal", walk_marshal, respell_marshal, "\x04\x08"},
    {"zlib", walk_zlib, respell_zlib, "", "\x08\x08\x18\x18((88HHXXhhxx", "", "", 6, opens_zlib},
    {"igbinary", walk_igbinary, respell_igbinary, "", "\0\0"sv, "\0\x27"sv, "", 5, opens_igbinary},
    {"rails-cache", walk_rails_cache, respell_rails_cache, "", "\0\0"sv, "", "", 2, opens_rails_7_1},
    {"rails-cache", walk_rails_cache, respell_rails_cache, "", "\0\x01"sv, "", "", 2, opens_rails_7_0, true},
    {"pickle", walk_pickle, respell_pickle, "", "\x80\x80", "", "", 4, opens_pickle},
    {"pickle", walk_pickle, respell_pickle, "", "()]]}}ccFFIILLSVXX", "", "..", 4, opens_pickle},
    {"pickle", walk_pickle, respell_pickle, "!\x80"},
    {"jwt", walk_jwt, respell_jwt, "eyJ", "", "", base64_digits_or_dot, 16},
    {"php", walk_php, respell_php, "", "abddiissCCEENO", "", "", 2, opens_php},
    {"php-session", walk_php_session, respell_php, "", php_session_starts, "", ";;}}", 2, opens_php_session},
    {"msgpack", walk_msgpack, respell_msgpack, "", "\x81\x8f\x91\x9f\xa6\xbf\xd9\xdf"},
    {"msgpack", walk_msgpack, respell_msgpack, "\xcc\x80"},
    {"lz4", walk_phpredis_lz4, respell_phpredis_lz4, "", "", "\0\x1f"sv, "", 6, opens_phpredis_lz4, true},
    {"lzf", walk_phpredis_lzf, respell_phpredis_lzf, "", "\0\x1f"sv, "", "", 2, opens_phpredis_lzf, true},
    {"base64", walk_base64, respell_base64, "", base64_digits, base64_digits, "==\n\n", 8, opens_base64, true},
    {"base64", walk_base64, respell_base64, "", base64_digits, base64_digits, base64_digits, 16, opens_base64, true},
});
// clang-format on
static_assert(format_rows.size() <= 32);

constexpr void allow_bytes(std::array<std::uint32_t, 256>& sieve, std::string_view ranges, std::uint32_t row_bit) {
  if (ranges.empty()) ranges = "\0\xff"sv;
  for (std::size_t at = 0; at < ranges.size(); at += 2) {
    const unsigned last = static_cast<std::uint8_t>(ranges[at + 1]);
    for (unsigned byte = static_cast<std::uint8_t>(ranges[at]); byte <= last; ++byte) sieve[byte] |= row_bit;
  }
}

constexpr FormatSieve make_format_sieve() {
  FormatSieve sieve;
  std::uint32_t row_bit = 1;
  for (const ValueFormat& format : format_rows) {
    if (format.magic.empty()) {
      allow_bytes(sieve.first, format.first_bytes, row_bit);
    } else {
      sieve.first[static_cast<std::uint8_t>(format.magic[0])] |= row_bit;
    }
    allow_bytes(sieve.fifth, format.fifth_bytes, row_bit);
    allow_bytes(sieve.last, format.last_bytes, row_bit);
    for (std::size_t size = format.min_size; size < sieve.by_size.size(); ++size) sieve.by_size[size] |= row_bit;
    row_bit <<= 1;
  }
  return sieve;
}

// A format that needs a certain ending, or no certain start, says nothing by its start.
constexpr std::uint32_t rows_known_by_start = [] {
  std::uint32_t rows = 0;
  for (std::size_t row = 0; row < format_rows.size(); ++row) {
    if (format_rows[row].last_bytes.empty() && !format_rows[row].needs_contents) rows |= 1U << row;
  }
  return rows;
}();

}  // namespace

constinit const FormatSieve format_sieve = make_format_sieve();

std::span<const ValueFormat> value_formats() { return format_rows; }

const ValueFormat& json_format() { return format_rows.front(); }

std::uint32_t formats_that_open(std::string_view bytes, std::uint32_t possible) {
  for (std::uint32_t left = possible; left != 0; left &= left - 1) {
    const int row = std::countr_zero(left);
    const ValueFormat& format = format_rows[static_cast<std::size_t>(row)];
    if (!(format.opens != nullptr ? format.opens(bytes) : bytes.starts_with(format.magic)))
      possible &= ~(1U << row);
  }
  return possible;
}

bool may_hide_text(std::string_view bytes) {
  constexpr std::uint32_t json_row = 1;
  const std::uint32_t formats = likely_formats(bytes);
  return formats == json_row ? json_may_hide_text(bytes) : formats != 0;
}

bool may_start_format(std::string_view start) {
  const std::uint32_t possible = possible_formats(start) & rows_known_by_start;
  return possible != 0 && formats_that_open(start, possible) != 0;
}

}  // namespace rdbkit
