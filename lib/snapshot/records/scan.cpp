#include "snapshot/records/scan.hpp"

#include <thread>

#include "base/fail.hpp"

namespace rdbkit {
namespace {

struct ScanState {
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
bool do_batch(ScanState& state, Turn& turn, RecordReader& batch_reader, Consumer& consumer) {
  std::unique_lock lock = lock_eagerly(state.reader_mutex);
  if (state.input_ended || state.sequencer.stopped()) return false;
  turn.assign(state.batches++);
  state.input_ended = true;  // Stays so if the reader throws.
  if (state.reader.hand_over_batch(batch_reader)) {
    state.input_ended = false;
    lock.unlock();
    consumer.begin_batch(batch_reader);
    while (consume_next(batch_reader, consumer)) {
    }
  } else {
    consumer.begin_batch(state.reader);
    state.input_ended = !consume_next(state.reader, consumer);
  }
  return true;
}

void work(ScanState& state, const ConsumerFactory& make_consumer) {
  Turn turn(state.sequencer);
  std::unique_lock lock(state.reader_mutex);
  const std::unique_ptr<RecordReader> batch_reader = state.reader.make_batch_reader();
  const std::unique_ptr<Consumer> consumer = make_consumer(turn);
  lock.unlock();
  while (true) {
    std::exception_ptr failure;
    try {
      if (!do_batch(state, turn, *batch_reader, *consumer)) return;
    } catch (...) {
      failure = std::current_exception();
    }
    turn.wait();
    consumer->commit();
    if (failure) std::rethrow_exception(failure);
    state.sequencer.finish_turn();
  }
}

}  // namespace

void scan(RecordReader& reader, unsigned threads, const ConsumerFactory& make_consumer) {
  ScanState state{.reader = reader};
  try {
    run_on_threads(threads, [&] {
      try {
        work(state, make_consumer);
      } catch (const Sequencer::Stopped&) {
        return;  // An earlier batch failed, and its worker reports that.
      } catch (...) {
        state.sequencer.stop();
        throw;
      }
    });
  } catch (const InputError&) {
    reader.find_damage();
    throw;
  }
}

}  // namespace rdbkit
