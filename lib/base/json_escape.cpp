#include "lib/base/json_escape.hpp"

#include <array>
#include <bit>

#include "lib/base/bytes.hpp"
#include "lib/base/cpu.hpp"

#ifdef RDBKIT_X86_64
#include <immintrin.h>
#endif

namespace rdbkit {
namespace {

// The letter that follows the backslash, for the control bytes that have one.
constexpr std::array<char, 16> control_letters = {0, 0, 0, 0, 0, 0, 0, 0, 'b', 't', 'n', 0, 'f', 'r', 0, 0};

#ifdef RDBKIT_X86_64
// Text with many quotes, such as JSON inside JSON, would mispredict a branch at each of them. So eight bytes at a
// time are spread out by a shuffle that the set of their escaped positions selects. Index 8 picks a backslash.
struct Spread {
  alignas(16) std::array<char, 16> indexes;
};

constexpr auto spreads = [] {
  std::array<Spread, 256> table{};
  for (unsigned escaped = 0; escaped < 256; ++escaped) {
    std::size_t size = 0;
    for (char index = 0; index < 8; ++index) {
      if ((escaped >> index & 1) != 0) table[escaped].indexes[size++] = 8;
      table[escaped].indexes[size++] = index;
    }
  }
  return table;
}();

[[gnu::target("avx2")]] __m128i load_16(const char* bytes) {
  return _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes));
}

[[gnu::target("avx2,popcnt")]] char* spread_8(__m128i text_and_backslashes, unsigned escaped, char* out) {
  _mm_storeu_si128(reinterpret_cast<__m128i*>(out),
                   _mm_shuffle_epi8(text_and_backslashes, load_16(spreads[escaped].indexes.data())));
  return out + 8 + std::popcount(escaped);
}

// Null if the block has a byte that needs the form \u00XX.
[[gnu::target("avx2,popcnt")]] inline char* escape_16(__m128i block, char* out) {
  const __m128i backslashes = _mm_set1_epi8('\\');
  // The addition sets the high bit of all bytes from 16 up, and for those the shuffle gives 0.
  const __m128i letters =
      _mm_shuffle_epi8(load_16(control_letters.data()), _mm_adds_epu8(block, _mm_set1_epi8(0x70)));
  const __m128i is_control = _mm_cmpeq_epi8(block & _mm_set1_epi8(-0x20), _mm_setzero_si128());
  if (_mm_movemask_epi8(is_control & _mm_cmpeq_epi8(letters, _mm_setzero_si128())) != 0) return nullptr;
  const auto escaped = static_cast<unsigned>(_mm_movemask_epi8(
      is_control | _mm_cmpeq_epi8(block, _mm_set1_epi8('"')) | _mm_cmpeq_epi8(block, backslashes)));
  const __m128i text = _mm_blendv_epi8(block, letters, is_control);
  out = spread_8(_mm_unpacklo_epi64(text, backslashes), escaped & 0xFF, out);
  return spread_8(_mm_unpackhi_epi64(text, backslashes), escaped >> 8, out);
}

// For 16 bytes or more.
[[gnu::target("avx2,popcnt")]] Escaped escape_json_avx2(std::string_view bytes, char* out) {
  const __m128i last = load_16(bytes.data() + bytes.size() - 16);
  __m128i all_bits = last;
  for (; bytes.size() >= 16; bytes.remove_prefix(16)) {
    const __m128i block = load_16(bytes.data());
    all_bits |= block;
    char* end = escape_16(block, out);
    out = end != nullptr ? end : escape_json_portable(bytes.substr(0, 16), out).end;
  }
  // The rest is shifted down from the last 16 bytes, filled up with spaces, and the spaces are taken off again.
  const auto filler = static_cast<char>(16 - bytes.size());
  const __m128i indexes =
      _mm_adds_epu8(_mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), _mm_set1_epi8(filler));
  const __m128i rest = _mm_blendv_epi8(_mm_shuffle_epi8(last, indexes), _mm_set1_epi8(' '),
                                       _mm_cmpgt_epi8(indexes, _mm_set1_epi8(15)));
  char* end = escape_16(rest, out);
  return {end != nullptr ? end - filler : escape_json_portable(bytes, out).end, _mm_movemask_epi8(all_bits) == 0};
}
#endif

}  // namespace

Escaped escape_json_portable(std::string_view bytes, char* out) {
  unsigned all_bits = 0;
  for (const char character : bytes) {
    const auto byte = static_cast<std::uint8_t>(character);
    all_bits |= byte;
    if (byte >= 0x20) {
      if (byte == '"' || byte == '\\') *out++ = '\\';
      *out++ = character;
    } else if (byte < control_letters.size() && control_letters[byte] != 0) {
      *out++ = '\\';
      *out++ = control_letters[byte];
    } else {
      out += std::string_view("\\u00").copy(out, 4);
      *out++ = static_cast<char>('0' + (byte >> 4));
      *out++ = "0123456789abcdef"[byte & 15];
    }
  }
  return {out, all_bits < 0x80};
}

Escaped escape_json(std::string_view bytes, char* out) {
#ifdef RDBKIT_X86_64
  if (bytes.size() >= 16 && use_avx2()) return escape_json_avx2(bytes, out);
#endif
  return escape_json_portable(bytes, out);
}

}  // namespace rdbkit
