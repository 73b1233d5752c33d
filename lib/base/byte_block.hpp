// Tests on sixteen bytes at once. The compiler picks the instructions, so this is the same code for every CPU.
#pragma once

#include <array>

#include "lib/base/bytes.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace rdbkit {

// The operators work on each byte. A test gives ff for true and 00 for false.
using ByteBlock [[gnu::vector_size(16)]] = std::uint8_t;
constexpr std::size_t byte_block_size = sizeof(ByteBlock);

inline ByteBlock load_block(const char* bytes) {
  ByteBlock block;
  std::memcpy(&block, bytes, sizeof block);
  return block;
}

inline void store_block(char* bytes, ByteBlock block) { std::memcpy(bytes, &block, sizeof block); }

inline ByteBlock are_within(ByteBlock block, std::uint8_t first, std::uint8_t last) {
  return reinterpret_cast<ByteBlock>(block - first <= static_cast<std::uint8_t>(last - first));
}

inline ByteBlock are_equal(ByteBlock left, ByteBlock right) { return reinterpret_cast<ByteBlock>(left == right); }

inline ByteBlock are_equal(ByteBlock block, std::uint8_t byte) {
  return reinterpret_cast<ByteBlock>(block == byte);
}

// The top bit of each byte, that of the first lowest.
inline std::uint64_t bits_of_portable(ByteBlock block) {
  std::array<char, byte_block_size> bytes;
  store_block(bytes.data(), block);
  const auto gather = [](std::uint64_t eight) { return (eight & 0x80 * each_byte) * 0x0002040810204081 >> 56; };
  return gather(load<std::uint64_t>(bytes.data())) | gather(load<std::uint64_t>(bytes.data() + 8)) << 8;
}

inline std::uint64_t bits_of(ByteBlock block) {
#ifdef __SSE2__
  return static_cast<unsigned>(_mm_movemask_epi8(reinterpret_cast<__m128i>(block)));
#else
  return bits_of_portable(block);
#endif
}

}  // namespace rdbkit
