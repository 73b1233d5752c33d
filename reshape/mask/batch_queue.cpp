#include "reshape/mask/batch_queue.hpp"

#include "snapshot/records/record_reader.hpp"

namespace rdbkit {
namespace {

// Up to here a value may be one of many in a worker's own batch of records.
constexpr std::size_t batches_without_help = largest_batch_factor * usual_batch_size / ElementBatch::most_text;
// More could not be kept busy by the thread that reads and writes the value.
constexpr unsigned most_useful_helpers = 3;

}  // namespace

BatchQueue::BatchQueue(StringMasker& masker, unsigned threads, OnMasked on_masked)
    : masker_(masker),
      most_helpers_(threads > 1 ? std::min(threads, most_useful_helpers) : 0),
      on_masked_(std::move(on_masked)) {}

void BatchQueue::start_value() {
  if (!busy_.empty() || !idle_.empty()) [[unlikely]] {
    busy_.clear();
    idle_.clear();
  }
  open_batch_.clear();
  batches_of_value_ = 0;
}

void BatchQueue::push() {
  if (most_helpers_ == 0 || ++batches_of_value_ <= batches_without_help) return flush();
  if (idle_.empty()) idle_.emplace_back(masker_.key());
  busy_.splice(busy_.end(), idle_, idle_.begin());
  Helper& helper = busy_.back();
  std::swap(helper.batch, open_batch_);
  // It is deferred only if the system allows no more threads.
  helper.done =
      std::async(std::launch::async | std::launch::deferred, [&helper] { helper.batch.mask_plain(helper.masker); });
  if (busy_.size() > most_helpers_) give_back_oldest();
}

void BatchQueue::flush() {
  while (!busy_.empty()) give_back_oldest();
  if (open_batch_.is_empty()) return;
  open_batch_.mask_plain(masker_);
  on_masked_(open_batch_);
  open_batch_.clear();
}

void BatchQueue::give_back_oldest() {
  Helper& helper = busy_.front();
  helper.done.get();
  on_masked_(helper.batch);
  helper.batch.clear();
  idle_.splice(idle_.begin(), busy_, busy_.begin());
}

}  // namespace rdbkit
