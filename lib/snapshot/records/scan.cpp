#include "snapshot/records/scan.hpp"

#include <thread>

#include "base/fail.hpp"

namespace rdbkit {
namespace {

struct Job {
  RecordReader& reader;
  std::mutex reader_mutex;
  std::uint64_t batches = 0;
  bool input_ended = false;
  Sequencer sequencer;
};

// False at the end of the input.
bool consume_next(RecordReader& reader, Consumer& consumer) {
  try {
    const Record* record = reader.next();
    if (record == nullptr) return false;
    consumer.consume(*record, reader);
    reader.skip_value();
  } catch (const InputError& error) {
    if (!reader.can_continue() || !consumer.survive(error)) throw;
  }
  return true;
}

// The reader is usually free again within a fraction of a batch, which is less than it costs to sleep and be woken.
// To try for longer would take the core from a thread that is unpacking the input.
std::unique_lock<std::mutex> lock_eagerly(std::mutex& mutex) {
  for (int tries = 0; tries < 100; ++tries) {
    if (mutex.try_lock()) return {mutex, std::adopt_lock};
    std::this_thread::yield();
  }
  return std::unique_lock(mutex);
}

// False if there was nothing left to do.
bool do_batch(Job& job, Turn& turn, RecordReader& batch_reader, Consumer& consumer) {
  std::unique_lock lock = lock_eagerly(job.reader_mutex);
  if (job.input_ended || job.sequencer.stopped()) return false;
  turn.assign(job.batches++);
  job.input_ended = true;  // Stays so if the reader throws.
  if (job.reader.hand_over_batch(batch_reader)) {
    job.input_ended = false;
    lock.unlock();
    consumer.begin_batch(batch_reader);
    while (consume_next(batch_reader, consumer)) {
    }
  } else {
    consumer.begin_batch(job.reader);
    job.input_ended = !consume_next(job.reader, consumer);
  }
  return true;
}

void work(Job& job, const ConsumerFactory& make_consumer) {
  Turn turn(job.sequencer);
  std::unique_lock lock(job.reader_mutex);
  const std::unique_ptr<RecordReader> batch_reader = job.reader.make_batch_reader();
  const std::unique_ptr<Consumer> consumer = make_consumer(turn);
  lock.unlock();
  while (true) {
    std::exception_ptr failure;
    try {
      if (!do_batch(job, turn, *batch_reader, *consumer)) return;
    } catch (...) {
      failure = std::current_exception();
    }
    turn.wait();
    consumer->commit();
    if (failure) std::rethrow_exception(failure);
    job.sequencer.finish_turn();
  }
}

}  // namespace

void scan(RecordReader& reader, unsigned threads, const ConsumerFactory& make_consumer) {
  Job job{.reader = reader};
  try {
    run_on_threads(threads, [&] {
      try {
        work(job, make_consumer);
      } catch (const Sequencer::Stopped&) {
        return;  // An earlier batch failed, and its worker reports that.
      } catch (...) {
        job.sequencer.stop();
        throw;
      }
    });
  } catch (const InputError&) {
    reader.find_damage();
    throw;
  }
}

}  // namespace rdbkit
