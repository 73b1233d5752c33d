// Plain text is ASCII with no backslash, and with no control character but tabs and line breaks. Most strings are, and
// their words can be found many bytes at a time. All of these read up to a block past the end.
#pragma once

#include <algorithm>
#include <string_view>

#include "base/byte_block.hpp"

namespace rdbkit {

// A bit for each byte of the block, the first lowest.
inline std::uint64_t letters_and_digits_at(const char* bytes) {
  const ByteBlock block = load_block(bytes);
  return bits_of(are_within(block, '0', '9') | are_within(block | 0x20, 'a', 'z'));
}

// The same for the first 64 bytes of a text.
inline std::uint64_t letters_and_digits_of_start(std::string_view text) {
  std::uint64_t bits = 0;
  if (text.size() >= 64) {
#pragma GCC unroll 4
    for (std::size_t at = 0; at < 64; at += byte_block_size) bits |= letters_and_digits_at(&text[at]) << at;
    return bits;
  }
  for (std::size_t at = 0; at < text.size(); at += byte_block_size) bits |= letters_and_digits_at(&text[at]) << at;
  return bits & ((std::uint64_t{1} << text.size()) - 1);
}

inline std::size_t size_of_plain_start(std::string_view text) {
  for (std::size_t at = 0; at < text.size(); at += byte_block_size) {
    const ByteBlock block = load_block(&text[at]);
    const ByteBlock is_space = are_within(block, '\t', '\n') | are_equal(block, '\r');
    const std::uint64_t plain = bits_of((are_within(block, ' ', 0x7F) & ~are_equal(block, '\\')) | is_space);
    if (plain != 0xFFFF) return std::min(text.size(), at + static_cast<unsigned>(std::countr_one(plain)));
  }
  return text.size();
}

}  // namespace rdbkit
