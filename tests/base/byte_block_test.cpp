#include "lib/base/byte_block.hpp"

#include <doctest/doctest.h>

namespace rdbkit {

TEST_CASE("each byte of a block has its own bit, in both twins") {
  for (std::size_t place = 0; place < byte_block_size; ++place) {
    for (unsigned byte = 0; byte < 256; ++byte) {
      std::array<char, byte_block_size> bytes{};
      bytes[place] = static_cast<char>(byte);
      const ByteBlock block = load_block(bytes.data());
      const auto bit_if = [&](bool is_set) { return is_set ? std::uint64_t{1} << place : 0; };
      REQUIRE(bits_of(block) == bit_if(byte >= 0x80));
      REQUIRE(bits_of_portable(block) == bit_if(byte >= 0x80));
      REQUIRE(bits_of(are_within(block, 'a', 0x90)) == bit_if(byte >= 'a' && byte <= 0x90));
      REQUIRE(bits_of_portable(are_equal(block, 0xFF)) == bit_if(byte == 0xFF));
    }
  }
}

}  // namespace rdbkit
