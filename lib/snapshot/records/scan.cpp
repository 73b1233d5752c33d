#include "lib/snapshot/records/scan.hpp"

#include <deque>
#include <map>
#include <thread>

#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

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

class BatchScan {
 public:
  BatchScan(RecordReader& reader, const ConsumerFactory& make_consumer)
      : reader_(reader), make_consumer_(make_consumer) {}

  // A worker whose batch is done before its turn leaves it to be committed by another, and goes on with a second one.
  void work() {
    try {
      Batch* batch = &make_batch();
      Batch* spare = nullptr;
      while (do_batch(*batch)) {
        if (commit_or_leave(*batch)) continue;
        if (spare != nullptr) commits_.wait_for(spare->turn.batch() + 1);
        batch = std::exchange(spare, batch);
        if (batch == nullptr) batch = &make_batch();
      }
    } catch (const Sequencer::Stopped&) {
      return;  // An earlier batch failed, and the worker that committed it reports that.
    } catch (...) {
      cuts_.stop();
      commits_.stop();
      throw;
    }
  }

 private:
  struct Batch {
    Turn turn;
    std::unique_ptr<RecordReader> reader;
    std::unique_ptr<Consumer> consumer;
    std::exception_ptr failure;
  };

  Batch& make_batch() {
    const std::lock_guard lock(reader_mutex_);
    Batch& batch = batches_.emplace_back(Batch{Turn(commits_), reader_.make_batch_reader()});
    batch.consumer = make_consumer_(batch.turn);
    return batch;
  }

  // False if there was nothing left to do.
  bool do_batch(Batch& batch) {
    std::unique_lock lock = lock_eagerly(reader_mutex_);
    if (has_input_ended_ || commits_.stopped()) return false;
    const std::uint64_t number = batch_count_++;
    batch.turn.assign(number);
    try {
      if (const bool has_claim = reader_.claim_batch(*batch.reader); has_claim || !cuts_.is_turn_of(number)) {
        lock.unlock();
        if (has_claim) batch.reader->prepare_batch();
        cuts_.wait_for(number);
        lock = lock_eagerly(reader_mutex_);
      }
      const bool has_records = cut(batch);
      cuts_.finish_turn();
      lock.unlock();
      if (!has_records) return true;
      batch.consumer->begin_batch(*batch.reader);
      while (consume_next(*batch.reader, *batch.consumer)) {
      }
      batch.consumer->end_batch();
    } catch (...) {
      batch.failure = std::current_exception();
    }
    return true;
  }

  // False if the batch gets no records. One that cannot be handed over is consumed here.
  bool cut(Batch& batch) {
    if (has_input_ended_) return false;
    has_input_ended_ = true;  // Stays so if the reader throws.
    if (reader_.hand_over_batch(*batch.reader)) {
      has_input_ended_ = false;
      return true;
    }
    batch.consumer->begin_batch(reader_);
    has_input_ended_ = !consume_next(reader_, *batch.consumer);
    return false;
  }

  // If it is this batch's turn, commits it and those after it that have been left. Else leaves it, and returns false.
  bool commit_or_leave(Batch& done) {
    std::unique_lock lock(left_mutex_);
    left_.emplace(done.turn.batch(), &done);
    if (!commits_.is_turn_of(done.turn.batch())) return false;
    while (!left_.empty() && commits_.is_turn_of(left_.begin()->first)) {
      const Batch& batch = *left_.extract(left_.begin()).mapped();
      lock.unlock();
      batch.consumer->commit();
      if (batch.failure) std::rethrow_exception(batch.failure);
      lock.lock();
      commits_.finish_turn();
    }
    return true;
  }

  RecordReader& reader_;
  const ConsumerFactory& make_consumer_;
  Sequencer cuts_;
  Sequencer commits_;

  std::mutex reader_mutex_;
  std::deque<Batch> batches_;
  std::uint64_t batch_count_ = 0;
  bool has_input_ended_ = false;

  std::mutex left_mutex_;
  std::map<std::uint64_t, Batch*> left_;
};

}  // namespace

void scan(RecordReader& reader, unsigned threads, const ConsumerFactory& make_consumer) {
  try {
    BatchScan scan(reader, make_consumer);
    run_on_threads(threads, [&] { scan.work(); });
  } catch (const InputError&) {
    reader.find_damage();
    throw;
  }
}

}  // namespace rdbkit
