#include "lib/io/pipeline.hpp"

#include <algorithm>
#include <fstream>
#include <system_error>
#include <thread>
#include <vector>

#include <sched.h>

namespace rdbkit {

unsigned usable_cores() {
  unsigned cores = std::thread::hardware_concurrency();
#ifdef CPU_COUNT
  if (cpu_set_t allowed; ::sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    cores = static_cast<unsigned>(CPU_COUNT(&allowed));
  }
#endif
  // The file has the microseconds that may be used in each period, or "max", and then the period.
  std::uint64_t quota = 0;
  std::uint64_t period = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period && period > 0)
    cores = static_cast<unsigned>(std::min<std::uint64_t>(cores, (quota + period - 1) / period));
  return std::max(cores, 1U);
}

void run_on_threads(unsigned threads, const std::function<void()>& work) {
  std::mutex mutex;
  std::exception_ptr failure;
  const auto guarded = [&] {
    try {
      work();
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (!failure) failure = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> helpers;
    try {
      while (helpers.size() + 1 < threads) helpers.emplace_back(guarded);
    } catch (const std::system_error&) {
      // The system allows no more threads. Those that exist share the work.
    }
    guarded();
  }
  if (failure) std::rethrow_exception(failure);
}

void Sequencer::wait_for(std::uint64_t batch) {
  const auto ready = [&] { return current_ >= batch || stopped_; };
  // The batch before is usually about to end, and going to sleep would cost more than the wait.
  for (int tries = 0; tries < 100 && !ready(); ++tries) std::this_thread::yield();
  if (!ready()) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, ready);
  }
  if (stopped_) throw Stopped();
}

void Sequencer::finish_turn() {
  const std::lock_guard lock(mutex_);
  ++current_;
  changed_.notify_all();
}

void Sequencer::stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  changed_.notify_all();
}

}  // namespace rdbkit
