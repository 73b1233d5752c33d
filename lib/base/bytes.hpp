// Fixed-width numbers in byte strings, the same on any host.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

namespace rdbkit {

constexpr std::size_t kib = 1024;
constexpr std::size_t mib = 1024 * kib;
constexpr std::uint64_t gib = 1024 * mib;
// Times a byte, it gives a word of eight of them.
constexpr std::uint64_t each_byte = 0x0101010101010101;

inline std::uint8_t byte_at(const char* bytes) { return static_cast<std::uint8_t>(*bytes); }

// Converts between the host's byte order and `Order`, in either direction.
template <std::endian Order, typename Integer>
Integer in_byte_order(Integer value) {
  if constexpr (Order == std::endian::native || sizeof(Integer) == 1) {
    return value;
  } else {
    const std::uint64_t swapped = __builtin_bswap64(static_cast<std::make_unsigned_t<Integer>>(value));
    return static_cast<Integer>(swapped >> (64 - 8 * sizeof(Integer)));
  }
}

template <typename Integer, std::endian Order = std::endian::little>
Integer load(const char* bytes) {
  Integer value;
  std::memcpy(&value, bytes, sizeof value);
  return in_byte_order<Order>(value);
}

template <typename Integer, std::endian Order = std::endian::little>
void store(char* bytes, Integer value) {
  value = in_byte_order<Order>(value);
  std::memcpy(bytes, &value, sizeof value);
}

template <typename Integer>
Integer load_big(const char* bytes) {
  return load<Integer, std::endian::big>(bytes);
}

template <typename Integer>
void store_big(char* bytes, Integer value) {
  store<Integer, std::endian::big>(bytes, value);
}

// As std::copy(), for text that is mostly short. That has a branch for each power of two, which the sizes of words keep
// the CPU from predicting. Here four moves, which may overlap, cover all sizes from 4 to 16.
inline char* copy_short(std::string_view text, char* out) {
  const char* const in = text.data();
  const std::size_t size = text.size();
  if (size < 4 || size > 16) return std::copy_n(in, size, out);
  const std::size_t second = size / 8 * 4;
  std::memcpy(out, in, 4);
  std::memcpy(out + second, in + second, 4);
  std::memcpy(out + size - 4 - second, in + size - 4 - second, 4);
  std::memcpy(out + size - 4, in + size - 4, 4);
  return out + size;
}

// Big-endian numbers sort as bytes the way they sort as numbers.
inline void append_sortable(std::string& key, std::uint64_t number) {
  key.resize(key.size() + 8);
  store_big(&key[key.size() - 8], number);
}

// A little-endian signed integer of 1, 2, 3, 4 or 8 bytes.
inline std::int64_t load_signed(const char* bytes, std::size_t width) {
  switch (width) {
    case 1: return load<std::int8_t>(bytes);
    case 2: return load<std::int16_t>(bytes);
    case 3: return load<std::uint16_t>(bytes) + std::int64_t{load<std::int8_t>(bytes + 2)} * 65536;
    case 4: return load<std::int32_t>(bytes);
    default: return load<std::int64_t>(bytes);
  }
}

constexpr bool fits_signed(std::int64_t value, unsigned bits) {
  return bits >= 64 || (value >= -(std::int64_t{1} << (bits - 1)) && value < (std::int64_t{1} << (bits - 1)));
}

}  // namespace rdbkit
