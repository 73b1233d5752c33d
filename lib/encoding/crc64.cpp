#include "encoding/crc64.hpp"

#include <array>

#ifdef RDBKIT_HAVE_ISAL
#include <isa-l/crc64.h>
#endif

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace rdbkit {
namespace {

// A CRC is a polynomial over GF(2), modulo this one. The top bit stands for x^0, and the lowest for x^63.
constexpr std::uint64_t reflected_polynomial = 0x95AC9329AC4BC9B5;
constexpr std::uint64_t polynomial_one = std::uint64_t{1} << 63;

constexpr std::uint64_t times_x(std::uint64_t crc) { return (crc >> 1) ^ ((crc & 1) * reflected_polynomial); }

constexpr std::uint64_t product(std::uint64_t left, std::uint64_t right) {
  std::uint64_t sum = 0;
  for (; left != 0; left <<= 1) {
    sum ^= right * (left >> 63);
    right = times_x(right);
  }
  return sum;
}

// shifts[n] is what 2^n zero bytes multiply a CRC by.
constexpr auto shifts = [] {
  std::array<std::uint64_t, 64> result{polynomial_one >> 8};
  for (std::size_t n = 1; n < result.size(); ++n) result[n] = product(result[n - 1], result[n - 1]);
  return result;
}();

// crc64_tables[n][b] is the CRC of the byte b followed by n zero bytes, which lets one step take eight bytes.
constexpr auto crc64_tables = [] {
  std::array<std::array<std::uint64_t, 256>, 8> result{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    std::uint64_t crc = byte;
    for (auto& table : result) {
      for (int bit = 0; bit < 8; ++bit) crc = times_x(crc);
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
    for (unsigned i = 0; i < 8; ++i) crc ^= crc64_tables[7 - i][(word >> (8 * i)) & 0xFF];
  }
  for (const char byte : bytes) crc = (crc >> 8) ^ crc64_tables[0][(crc ^ static_cast<std::uint8_t>(byte)) & 0xFF];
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

Crc64Piece::Crc64Piece(std::string_view bytes)
    : size_(bytes.size()), own_(bytes.empty() ? 0 : crc64(0, bytes)), shift_(polynomial_one) {
  for (std::size_t bits = size_; bits != 0; bits &= bits - 1) {
    shift_ = product(shift_, shifts[static_cast<std::size_t>(std::countr_zero(bits))]);
  }
}

std::uint64_t Crc64Piece::continue_from(std::uint64_t crc) const { return product(crc, shift_) ^ own_; }

}  // namespace rdbkit
