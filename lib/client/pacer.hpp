#pragma once

#include <algorithm>
#include <chrono>
#include <mutex>
#include <optional>

namespace rdbkit {

// Keeps a job to --rate. Several threads may share one.
class Pacer {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Pacer(std::optional<std::uint64_t> keys_per_second) : rate_(keys_per_second) {}

  // So many may go at once without making a burst.
  std::size_t portion() const {
    return rate_ ? std::max<std::uint64_t>(*rate_ / portions_per_second, 1) : SIZE_MAX;
  }

  // When so many more keys may go. Time that went unused is not made up for.
  Clock::time_point turn_for(std::size_t keys) {
    if (!rate_) return {};
    const std::lock_guard lock(mutex_);
    const Clock::time_point turn = std::max(next_turn_, Clock::now());
    const std::chrono::duration<double> seconds(static_cast<double>(keys) / static_cast<double>(*rate_));
    next_turn_ = turn + std::chrono::duration_cast<Clock::duration>(seconds);
    return turn;
  }

 private:
  static constexpr std::uint64_t portions_per_second = 50;

  std::optional<std::uint64_t> rate_;
  std::mutex mutex_;
  Clock::time_point next_turn_;
};

}  // namespace rdbkit
