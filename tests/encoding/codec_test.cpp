#include <random>

extern "C" {
#include <lzf.h>
}

#include "lib/encoding/crc64.hpp"
#include "lib/encoding/lzf.hpp"
#include "lib/encoding/lzf_compressor.hpp"
#include "tests/support/helpers.hpp"

namespace rdbkit {
namespace {

// Runs of noise and of repeats, near and far, short and long.
std::string compressible(std::mt19937_64& random) {
  std::string bytes(1, 'a');
  for (const std::size_t size = random() % (random() % 8 == 0 ? 30000 : 300); bytes.size() < size;) {
    const std::size_t distance = 1 + random() % std::min<std::size_t>(bytes.size(), random() % 2 == 0 ? 20 : 9000);
    const bool repeats = random() % 2 == 0;
    for (std::size_t left = random() % (random() % 8 == 0 ? 600 : 40); left > 0; --left) {
      bytes += repeats ? bytes[bytes.size() - distance] : static_cast<char>(random());
    }
  }
  return bytes;
}

unsigned size_of(std::string_view bytes) { return static_cast<unsigned>(bytes.size()); }

}  // namespace

TEST_CASE("the CRC of a piece continues that of what came before") {
  const std::string bytes = read_fixture("shop.rdb") + std::string(300'001, 'x');
  for (const std::size_t cut : {std::size_t{0}, std::size_t{1}, std::size_t{777}, bytes.size() - 1, bytes.size()}) {
    CHECK(Crc64Piece(bytes.substr(cut)).continue_from(crc64(0, bytes.substr(0, cut))) == crc64(0, bytes));
  }
}

TEST_CASE("the CRC gives the check value, also in two steps") {
  CHECK(crc64(0, "123456789") == 0xE9C6D914C4B8D9CA);
  CHECK(crc64(crc64(0, "1234"), "56789") == 0xE9C6D914C4B8D9CA);
}

TEST_CASE("the servers' liblzf and ours read each other") {
  std::mt19937_64 random(1);
  LzfCompressor compressor;
  Buffer scratch;
  for (int round = 0; round < 1500; ++round) {
    const std::string bytes = compressible(random);
    std::string theirs(2 * bytes.size() + 16, '\0');
    theirs.resize(::lzf_compress(bytes.data(), size_of(bytes), theirs.data(), size_of(theirs)));
    REQUIRE(lzf_decompress(theirs, bytes.size(), scratch) == bytes);

    const std::string ours(compressor.compress(bytes, 2 * bytes.size()).value());
    std::string unpacked(bytes.size(), '\0');
    REQUIRE(::lzf_decompress(ours.data(), size_of(ours), unpacked.data(), size_of(unpacked)) == bytes.size());
    REQUIRE(unpacked == bytes);
    REQUIRE(LzfCompressor().compress(bytes, ours.size()) == ours);  // What came before makes no difference.
    REQUIRE(!compressor.compress(bytes, ours.size() - 1));
  }
}

TEST_CASE("bad LZF is refused before it is believed") {
  const struct {
    std::string name, hex;
    std::uint64_t size;
  } cases[] = {{"literal past the input", "03 6162", 4},     {"literal past the output", "01 6162", 1},
               {"cut back-reference", "00 61 e0 00", 10},    {"reference before the start", "00 61 20 01", 4},
               {"repeat past the output", "00 61 20 00", 3}, {"too short", "00 61", 2},
               {"a terabyte", "00 61", 1ULL << 40}};
  for (const auto& row : cases) {
    CAPTURE(row.name);
    Buffer scratch;
    CHECK(error_from([&] { lzf_decompress(from_hex(row.hex), row.size, scratch); }).code() == ErrorCode::bad_lzf);
    CHECK(error_from([&] { lzf_check(from_hex(row.hex), row.size); }).code() == ErrorCode::bad_lzf);
    CHECK(scratch.capacity() < 1000);
  }
}

}  // namespace rdbkit
