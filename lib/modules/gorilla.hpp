// The compressed samples of a time series. Every field comes lowest bit first. The first sample takes no bits.
//
//   time    up to six 1 bits, which choose a width of 0, 5, 8, 11, 15, 32 or 64; then the change of the step
//   value   0: as before    10: bits to flip, in the same window    11 lead:5 width-1:6: those bits, in a new window
#pragma once

#include <array>

#include "lib/base/bytes.hpp"

namespace rdbkit {

class GorillaDecoder {
 public:
  // The bytes must have so many bits.
  GorillaDecoder(std::string_view bytes, std::uint64_t bits, std::uint64_t first_time, std::uint64_t first_value)
      : bytes_(bytes), end_(bits), time_(first_time), value_(first_value) {}

  std::uint64_t time() const { return time_; }
  std::uint64_t value_bits() const { return value_; }
  bool is_at_end() const { return position_ == end_; }

  // False if the bits hold no further sample.
  bool advance() {
    constexpr std::array<unsigned, 7> time_widths = {0, 5, 8, 11, 15, 32, 64};
    std::size_t ones = 0;
    while (ones + 1 < time_widths.size() && take(1) == 1) ++ones;
    if (const unsigned unused = 64 - time_widths[ones]; unused < 64)
      step_ += static_cast<std::uint64_t>(static_cast<std::int64_t>(take(time_widths[ones]) << unused) >> unused);
    time_ += step_;

    if (take(1) == 0) return position_ <= end_;
    if (take(1) == 1) {
      lead_ = take(5);
      width_ = take(6) + 1;
    }
    if (width_ == 0 || lead_ + width_ > 64) return false;
    value_ ^= take(width_) << (64 - lead_ - width_);
    return position_ <= end_;
  }

 private:
  // Zeros past the end.
  std::uint64_t take(std::uint64_t width) {
    std::uint64_t field = 0;
    for (std::uint64_t done = 0; done < width;) {
      const std::uint64_t skipped = position_ % 8;
      const std::uint64_t count = std::min(8 - skipped, width - done);
      const std::uint64_t byte = position_ < end_ ? byte_at(&bytes_[position_ / 8]) : 0;
      field |= (byte >> skipped & ((1U << count) - 1)) << done;
      done += count;
      position_ += count;
    }
    return field;
  }

  std::string_view bytes_;
  std::uint64_t end_;
  std::uint64_t position_ = 0;
  std::uint64_t time_;
  std::uint64_t step_ = 0;
  std::uint64_t value_;
  std::uint64_t lead_ = 32;
  std::uint64_t width_ = 0;
};

}  // namespace rdbkit
