#include "encoding/crc64.hpp"

#include <array>

#ifdef RDBKIT_HAVE_ISAL
#include <isa-l/crc64.h>
#endif

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace rdbkit {
namespace {

// tables[n][b] is the CRC of the byte b followed by n zero bytes, which lets one step take eight bytes.
constexpr auto tables = [] {
  constexpr std::uint64_t reflected_polynomial = 0x95AC9329AC4BC9B5;
  std::array<std::array<std::uint64_t, 256>, 8> result{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    std::uint64_t crc = byte;
    for (auto& table : result) {
      for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) * reflected_polynomial);
      table[byte] = crc;
    }
  }
  return result;
}();

}  // namespace

std::uint64_t crc64_portable(std::uint64_t crc, std::string_view bytes) {
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    const std::uint64_t word = crc ^ load<std::uint64_t>(bytes.data());
    crc = 0;
    for (unsigned i = 0; i < 8; ++i) crc ^= tables[7 - i][(word >> (8 * i)) & 0xFF];
  }
  for (const char byte : bytes) crc = (crc >> 8) ^ tables[0][(crc ^ static_cast<std::uint8_t>(byte)) & 0xFF];
  return crc;
}

std::uint64_t crc64(std::uint64_t crc, std::string_view bytes) {
#ifdef RDBKIT_HAVE_ISAL
  // ISA-L picks a routine for the CPU. It inverts the value on the way in and out, which servers do not.
  if (!portable_only()) {
    return ~crc64_jones_refl(~crc, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  }
#endif
  return crc64_portable(crc, bytes);
}

}  // namespace rdbkit
