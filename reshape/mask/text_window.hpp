// The kinds of 64 bytes of text at once.
#pragma once

#include "base/byte_block.hpp"
#include "base/cpu.hpp"

#ifdef RDBKIT_X86_64
#include <immintrin.h>
#endif

namespace rdbkit {

// A bit for each byte, the first lowest.
struct TextWindow {
  static constexpr std::size_t size = 64;

  std::uint64_t letters = 0;  // Of ASCII.
  std::uint64_t digits = 0;
  // ASCII but for the backslash, and for control characters other than tabs and line breaks.
  std::uint64_t plain = 0;

  std::uint64_t in_words() const { return letters | digits; }
  friend bool operator==(const TextWindow&, const TextWindow&) = default;
};

inline TextWindow text_window_portable(const char* bytes) {
  TextWindow window;
#pragma GCC unroll 4
  for (std::size_t at = 0; at < TextWindow::size; at += byte_block_size) {
    const ByteBlock block = load_block(bytes + at);
    const ByteBlock is_space = are_within(block, '\t', '\n') | are_equal(block, '\r');
    window.letters |= bits_of(are_within(block | 0x20, 'a', 'z')) << at;
    window.digits |= bits_of(are_within(block, '0', '9')) << at;
    window.plain |= bits_of((are_within(block, ' ', 0x7F) & ~are_equal(block, '\\')) | is_space) << at;
  }
  return window;
}

#ifdef RDBKIT_X86_64
[[gnu::target("avx2")]] inline __m256i are_within_avx2(__m256i block, char first, char last) {
  const __m256i from_least = _mm256_add_epi8(block, _mm256_set1_epi8(static_cast<char>(0x80 - first)));
  return _mm256_cmpgt_epi8(_mm256_set1_epi8(static_cast<char>(0x80 + last - first + 1)), from_least);
}

[[gnu::target("avx2")]] inline std::uint64_t bits_of_avx2(__m256i block) {
  return static_cast<std::uint32_t>(_mm256_movemask_epi8(block));
}

[[gnu::target("avx2")]] inline TextWindow text_window_avx2(const char* bytes) {
  // By the low half of a byte: the tab or line break that has it, or else a byte that has another.
  const __m256i spaces =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(1, 0, 0, 0, 0, 0, 0, 0, 0, 9, 10, 0, 0, 13, 0, 0));
  TextWindow window;
#pragma GCC unroll 2
  for (std::size_t at = 0; at < TextWindow::size; at += sizeof(__m256i)) {
    const __m256i block = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bytes + at));
    const __m256i is_space = _mm256_cmpeq_epi8(block, _mm256_shuffle_epi8(spaces, block));
    const __m256i is_printable = _mm256_cmpgt_epi8(block, _mm256_set1_epi8(' ' - 1));
    const __m256i is_backslash = _mm256_cmpeq_epi8(block, _mm256_set1_epi8('\\'));
    window.letters |= bits_of_avx2(are_within_avx2(block | _mm256_set1_epi8(0x20), 'a', 'z')) << at;
    window.digits |= bits_of_avx2(are_within_avx2(block, '0', '9')) << at;
    window.plain |= bits_of_avx2((is_printable ^ is_backslash) | is_space) << at;
  }
  return window;
}
#endif

}  // namespace rdbkit
