// Running a job over all the records of an input, on several threads.
#pragma once

#include <functional>
#include <memory>

#include "lib/io/memory_budget.hpp"
#include "lib/io/pipeline.hpp"
#include "lib/snapshot/records/record_reader.hpp"

namespace rdbkit {

inline unsigned default_thread_count(MemoryBudget memory) { return std::min(usable_cores(), memory.max_threads()); }

// What a job may use.
struct Resources {
  unsigned threads = default_thread_count({});
  MemoryBudget memory;
};

// One worker's part of a job. It sees whole records, a batch at a time, so it is plain sequential code.
class Consumer {
 public:
  virtual ~Consumer() = default;

  // The reader that the records of the next batch will come from.
  virtual void begin_batch(RecordReader& /*reader*/) {}
  // The record's value can be read from `reader`.
  virtual void consume(const Record& record, RecordReader& reader) = 0;
  // For a damaged record whose end is known. True goes on with the next record.
  virtual bool survive(const Error& /*error*/) { return false; }
  // After the last record of a batch that was handed over, while the other workers go on.
  virtual void end_batch() {}
  // Adds the batch's results to what the workers share. Batches are committed one at a time in file order, and so
  // is the part of a batch that came before an error. Any thread may call it.
  virtual void commit() = 0;
};

// Called once or twice for each thread, and by one thread at a time. The turn outlives the consumer.
using ConsumerFactory = std::function<std::unique_ptr<Consumer>(const Turn&)>;

// Each worker reads its own batches, which leaves them in the cache of the core that decodes them.
// Of several errors, the first in the file is thrown. Results do not depend on the number of threads.
void scan(RecordReader& reader, unsigned threads, const ConsumerFactory& make_consumer);

}  // namespace rdbkit
