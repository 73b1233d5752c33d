#include "lib/encoding/crc64.hpp"

#include <array>
#include <bit>

#include <isa-l/crc64.h>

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

}  // namespace

std::uint64_t crc64(std::uint64_t crc, std::string_view bytes) {
  // ISA-L picks a routine for the CPU. It inverts the value on the way in and out, which servers do not.
  return ~crc64_jones_refl(~crc, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
}

Crc64Piece::Crc64Piece(std::string_view bytes)
    : size_(bytes.size()), own_(bytes.empty() ? 0 : crc64(0, bytes)), shift_(polynomial_one) {
  for (std::size_t bits = size_; bits != 0; bits &= bits - 1) {
    shift_ = product(shift_, shifts[static_cast<std::size_t>(std::countr_zero(bits))]);
  }
}

std::uint64_t Crc64Piece::continue_from(std::uint64_t crc) const { return product(crc, shift_) ^ own_; }

}  // namespace rdbkit
