// LZF, the compression of single strings. A stream is a series of steps with no header and no terminator:
//
//   000LLLLL                     copy the next L+1 input bytes
//   LLLooooo oooooooo            repeat L+2 bytes (L is 1 to 6) from o+1 bytes back in the output
//   111ooooo eeeeeeee oooooooo   repeat e+9 bytes
//
// 00 61 | e0 0e 00   is "a", then 23 bytes from 1 back: 24 times "a". A repeat may overlap its own output.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "lib/base/buffer.hpp"

namespace rdbkit {

constexpr std::size_t lzf_longest_literal = 32;
constexpr std::uint64_t lzf_best_ratio = 264 / 3;

// Unpacks into `out` and returns a view of it. Throws bad_lzf, with no offset, unless exactly `size` bytes result.
std::string_view lzf_decompress(std::string_view packed, std::uint64_t size, Buffer& out);

// Makes the same checks without producing the bytes.
void lzf_check(std::string_view packed, std::uint64_t size);

// What a stream that has no size beside it unpacks to. Nothing if it is no stream.
std::optional<std::uint64_t> lzf_unpacked_size(std::string_view packed);

// The bytes that the stream starts with, as far as they can be had without unpacking.
std::string_view lzf_opening(std::string_view packed);

}  // namespace rdbkit
