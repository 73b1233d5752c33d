#include "lib/base/utf8.hpp"

#include <array>

#include "lib/base/bytes.hpp"
#include "lib/base/cpu.hpp"

#ifdef RDBKIT_X86_64
#include <immintrin.h>
#endif

namespace rdbkit {
namespace {

#ifdef RDBKIT_X86_64
// The method is Keiser and Lemire's: whether two neighbouring bytes break a rule depends on three nibbles (both of
// the first byte, the high one of the second). Each rule gets a bit, each nibble a table of the rules it can take
// part in, and a pair breaks a rule if all three lookups have its bit.
struct PairRule {
  unsigned first_high, first_low, second_high;  // Sets of nibbles: bit n stands for nibble n.
};

constexpr unsigned nibbles(unsigned first, unsigned last) { return (2U << last) - (1U << first); }
constexpr unsigned any = nibbles(0x0, 0xF);
constexpr unsigned continuation = nibbles(0x8, 0xB);

constexpr std::array<PairRule, 8> pair_rules = {{
    {nibbles(0xC, 0xF), any, any & ~continuation},                                  // A lead byte with no sequel.
    {nibbles(0x0, 0x7), any, continuation},                                         // A sequel to ASCII.
    {nibbles(0xC, 0xC), nibbles(0x0, 0x1), continuation},                           // C0, C1: overlong.
    {nibbles(0xE, 0xE), nibbles(0x0, 0x0), nibbles(0x8, 0x9)},                      // E0 80-9F: overlong.
    {nibbles(0xE, 0xE), nibbles(0xD, 0xD), nibbles(0xA, 0xB)},                      // ED A0-BF: surrogate.
    {nibbles(0xF, 0xF), nibbles(0x0, 0x0) | nibbles(0x5, 0xF), nibbles(0x8, 0x8)},  // F0 8x overlong, F5+ too high.
    {nibbles(0xF, 0xF), nibbles(0x4, 0xF), nibbles(0x9, 0xB)},                      // F4+ 90-BF: too high.
    {continuation, any, continuation},  // Bit 7. Right for the third and fourth byte of a character, else wrong.
}};

constexpr std::array<char, 16> rule_table(unsigned PairRule::*nibble_set) {
  std::array<char, 16> table{};
  for (unsigned nibble = 0; nibble < 16; ++nibble) {
    unsigned bits = 0;
    for (unsigned rule = 0; rule < 8; ++rule) bits |= ((pair_rules[rule].*nibble_set >> nibble) & 1U) << rule;
    table[nibble] = static_cast<char>(bits);
  }
  return table;
}

template <unsigned PairRule::*NibbleSet>
[[gnu::target("avx2")]] __m256i rules_of(__m256i low_nibbles) {
  static constexpr std::array<char, 16> table = rule_table(NibbleSet);
  const __m256i lanes =
      _mm256_broadcastsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(table.data())));
  return _mm256_shuffle_epi8(lanes, low_nibbles & _mm256_set1_epi8(0x0F));
}

// Non-zero wherever `block`, which follows `before`, is not UTF-8.
[[gnu::target("avx2")]] __m256i faults_in(__m256i before, __m256i block) {
  const __m256i seam = _mm256_permute2x128_si256(before, block, 0x21);
  const __m256i one_back = _mm256_alignr_epi8(block, seam, 15);
  const __m256i broken = rules_of<&PairRule::first_high>(_mm256_srli_epi16(one_back, 4)) &
                         rules_of<&PairRule::first_low>(one_back) &
                         rules_of<&PairRule::second_high>(_mm256_srli_epi16(block, 4));
  const __m256i is_third = _mm256_subs_epu8(_mm256_alignr_epi8(block, seam, 14), _mm256_set1_epi8(0xE0 - 0x80));
  const __m256i is_fourth = _mm256_subs_epu8(_mm256_alignr_epi8(block, seam, 13), _mm256_set1_epi8(0xF0 - 0x80));
  return broken ^ ((is_third | is_fourth) & _mm256_set1_epi8(-0x80));
}

[[gnu::target("avx2")]] bool is_utf8_avx2(std::string_view bytes) {
  __m256i before = _mm256_setzero_si256();
  __m256i faults = before;
  for (; bytes.size() >= 32; bytes.remove_prefix(32)) {
    const __m256i block = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bytes.data()));
    if (_mm256_movemask_epi8(before | block) != 0) faults |= faults_in(before, block);
    before = block;
  }
  std::array<char, 32> tail{};  // The zeros after the text expose a character that is cut short.
  bytes.copy(tail.data(), bytes.size());
  faults |= faults_in(before, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(tail.data())));
  return _mm256_testz_si256(faults, faults) != 0;
}
#endif

}  // namespace

CodePoint first_code_point(std::string_view bytes) {
  const std::uint8_t lead = byte_at(bytes.data());
  if (lead < 0x80) return {lead, 1};
  const auto size = static_cast<std::size_t>(std::countl_one(lead));
  if (size < 2 || size > 4 || size > bytes.size()) return {};
  char32_t value = lead & (0x7FU >> size);
  for (std::size_t i = 1; i < size; ++i) {
    const std::uint8_t next = byte_at(&bytes[i]);
    if ((next & 0xC0) != 0x80) return {};
    value = value << 6 | (next & 0x3FU);
  }
  constexpr std::array<char32_t, 5> smallest = {0, 0, 0x80, 0x800, 0x10000};
  if (value < smallest[size] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF)) return {};
  return {value, size};
}

bool is_utf8_portable(std::string_view bytes) {
  while (!bytes.empty()) {
    const bool eight_ascii = bytes.size() >= 8 && (load<std::uint64_t>(bytes.data()) & 0x8080808080808080) == 0;
    const std::size_t size = eight_ascii ? 8 : first_code_point(bytes).size;
    if (size == 0) return false;
    bytes.remove_prefix(size);
  }
  return true;
}

bool is_utf8(std::string_view bytes) {
#ifdef RDBKIT_X86_64
  if (use_avx2()) return is_utf8_avx2(bytes);
#endif
  return is_utf8_portable(bytes);
}

}  // namespace rdbkit
