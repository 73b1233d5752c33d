// The snapshot checksum: CRC-64 "Jones", reflected, starting at 0, with no final XOR.
#pragma once

#include <cstdint>
#include <string_view>

namespace rdbkit {

// Continues `crc` over `bytes`. crc64(0, "123456789") is 0xe9c6d914c4b8d9ca.
std::uint64_t crc64(std::uint64_t crc, std::string_view bytes);

// The checksum of some bytes by themselves, which continues another in a time that does not depend on their number.
class Crc64Piece {
 public:
  Crc64Piece() : Crc64Piece("") {}
  explicit Crc64Piece(std::string_view bytes);

  std::size_t size() const { return size_; }
  // The same as crc64(crc, bytes).
  std::uint64_t continue_from(std::uint64_t crc) const;

 private:
  std::size_t size_;
  std::uint64_t own_;
  std::uint64_t shift_;  // x to the power of the number of bits.
};

}  // namespace rdbkit
