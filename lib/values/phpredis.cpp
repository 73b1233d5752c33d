// The two kinds of compression that phpredis has in a form of its own.
//
//   LZF   a bare stream, as in lzf.hpp
//   LZ4   crc8 of the size:u8   size:u32le   one block
#include <lz4.h>

#include "lib/encoding/lzf.hpp"
#include "lib/encoding/lzf_compressor.hpp"
#include "lib/values/binary_numbers.hpp"
#include "lib/values/value_formats.hpp"
#include "lib/values/walk.hpp"

namespace rdbkit {
namespace {

constexpr std::size_t lz4_header_size = 5;
constexpr std::uint64_t lz4_best_ratio = 255;

std::uint8_t phpredis_crc8(std::string_view bytes) {
  unsigned crc = 0xFF;
  for (const char& byte : bytes) {
    crc ^= byte_at(&byte);
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 0x80) != 0 ? crc << 1 ^ 0x31 : crc << 1;
  }
  return static_cast<std::uint8_t>(crc);
}

bool claim_unpacked_size(Walk& walk, std::uint64_t size) {
  std::size_t& left = walk.unpacking().unpacked_left;
  if (size > left) walk.fail(Fault::too_long);
  if (walk.ok()) left -= size;
  return walk.ok();
}

}  // namespace

bool opens_phpredis_lzf(std::string_view bytes) {
  return lzf_opening(bytes).size() >= 2 && lzf_unpacked_size(bytes);
}

NodeId walk_phpredis_lzf(Walk& walk) {
  const std::string_view packed = walk.take(walk.rest().size());
  const std::uint64_t size = lzf_unpacked_size(packed).value_or(0);
  // Text after its length in one byte is such a stream too.
  walk.require(size > packed.size() || may_start_format(lzf_opening(packed)));
  if (!claim_unpacked_size(walk, size)) return no_node;
  return walk.add_string(lzf_decompress(packed, size, walk.add_buffer()), packed);
}

bool respell_phpredis_lzf(const Node& /*leaf*/, std::string_view text, std::string& out) {
  constexpr std::size_t slack = 8;
  LzfCompressor compressor;
  if (const auto packed = compressor.compress(text, text.size() + text.size() / lzf_longest_literal + slack)) {
    out += *packed;
    return true;
  }
  for (std::size_t at = 0; at < text.size(); at += lzf_longest_literal) {
    const std::string_view literal = text.substr(at, lzf_longest_literal);
    out.append(1, static_cast<char>(literal.size() - 1)).append(literal);
  }
  return true;
}

bool opens_phpredis_lz4(std::string_view bytes) {
  const std::uint64_t size = load<std::uint32_t>(&bytes[1]);
  return size > 0 && size <= lz4_best_ratio * (bytes.size() - lz4_header_size) &&
         byte_at(bytes.data()) == phpredis_crc8(bytes.substr(1, 4));
}

NodeId walk_phpredis_lz4(Walk& walk) {
  constexpr std::size_t first_look = 64;
  walk.take(1);
  const auto size = static_cast<int>(walk.take_little(4));
  const std::string_view block = walk.take(walk.rest().size());
  const auto block_size = static_cast<int>(std::min<std::size_t>(block.size(), INT32_MAX));

  std::array<char, first_look> start{};
  const int start_size =
      LZ4_decompress_safe_partial(block.data(), start.data(), block_size, first_look, first_look);
  const bool is_sure = start_size == first_look && may_start_format({start.data(), start.size()});
  walk.set_claim(is_sure ? Walk::Claim::sure : Walk::Claim::none);

  walk.require(start_size > 0);
  if (!claim_unpacked_size(walk, static_cast<std::uint64_t>(size))) return no_node;
  char* const contents = walk.add_buffer().reserve(static_cast<std::size_t>(size));
  if (LZ4_decompress_safe(block.data(), contents, block_size, size) != size) return walk.fail();
  return walk.add_string({contents, static_cast<std::size_t>(size)}, walk.bytes());
}

bool respell_phpredis_lz4(const Node& /*leaf*/, std::string_view text, std::string& out) {
  std::string size;
  append_little(size, text.size(), 4);
  const auto text_size = static_cast<int>(text.size());
  std::string block(static_cast<std::size_t>(LZ4_compressBound(text_size)), '\0');
  const int block_size = LZ4_compress_default(text.data(), block.data(), text_size, static_cast<int>(block.size()));
  out.append(1, static_cast<char>(phpredis_crc8(size)))
      .append(size)
      .append(block, 0, static_cast<std::size_t>(block_size));
  return block_size > 0;
}

}  // namespace rdbkit
