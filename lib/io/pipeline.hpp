// Workers that do batches side by side and deliver their results in order.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>

namespace rdbkit {

// The cores that this process may use, by its affinity and by the quota of its container.
unsigned usable_cores();

// Runs `work` on that many threads, the caller's among them, and rethrows an exception once all have ended.
void run_on_threads(unsigned threads, const std::function<void()>& work);

// Gives the batches of a job their turns, in the order in which they were numbered.
class Sequencer {
 public:
  // Thrown to the workers of later batches once the job has stopped.
  struct Stopped {};

  bool is_turn_of(std::uint64_t batch) const { return current_ == batch; }
  // Until all earlier batches have had their turns.
  void wait_for(std::uint64_t batch);
  void finish_turn();
  // No further turn will come.
  void stop();
  bool stopped() const { return stopped_; }

 private:
  std::atomic<std::uint64_t> current_ = 0;
  std::atomic<bool> stopped_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
};

// One worker's place in the order.
class Turn {
 public:
  explicit Turn(Sequencer& sequencer) : sequencer_(sequencer) {}

  void assign(std::uint64_t batch) { batch_ = batch; }
  std::uint64_t batch() const { return batch_; }
  // Returns when all earlier batches are delivered. From then to the end of its batch the worker has the job's
  // shared state to itself.
  void wait() const { sequencer_.wait_for(batch_); }

 private:
  Sequencer& sequencer_;
  std::uint64_t batch_ = 0;
};

}  // namespace rdbkit
