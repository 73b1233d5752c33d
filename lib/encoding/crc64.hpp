// The snapshot checksum: CRC-64 "Jones", reflected, starting at 0, with no final XOR.
#pragma once

#include <cstdint>
#include <string_view>

namespace rdbkit {

// Continues `crc` over `bytes`. crc64(0, "123456789") is 0xe9c6d914c4b8d9ca.
std::uint64_t crc64(std::uint64_t crc, std::string_view bytes);
std::uint64_t crc64_portable(std::uint64_t crc, std::string_view bytes);

}  // namespace rdbkit
