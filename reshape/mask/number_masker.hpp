// The stand-in of a number has as many digits, and the same width in every encoding.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>

#include "reshape/mask/shuffler.hpp"

namespace rdbkit {

// For any thread. They share its tables, which would otherwise crowd the cache.
class NumberMasker {
 public:
  static constexpr std::size_t most_digits = 19;
  // Below it, a JSON number such as 1.5e+120 is still a finite double, whatever its first digits become.
  static constexpr std::uint64_t risky_exponent = 300;
  static constexpr std::size_t range_count = 37;

  explicit NumberMasker(const Shuffler& shuffler) : shuffler_(shuffler) {}

  std::uint64_t mask(std::uint64_t magnitude);
  // In place. It is quickest for numbers in order, as an intset has them.
  void mask_all(std::span<std::uint64_t> magnitudes);

 private:
  const PreparedShuffle& shuffle_of(std::size_t range);
  const PreparedShuffle* prepare(std::size_t range);

  const Shuffler& shuffler_;
  std::array<std::atomic<const PreparedShuffle*>, range_count> prepared_{};  // Each when it is first needed.
  std::mutex mutex_;
  std::array<std::unique_ptr<PreparedShuffle>, range_count> owners_;
};

}  // namespace rdbkit
