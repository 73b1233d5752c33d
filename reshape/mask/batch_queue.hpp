// Masks the batches of one value after another, and gives them back in order.
//
// A very long value is read by one worker, while the others wait for the input. So once a value turns out to be that
// long, its batches go to helper threads.
#pragma once

#include <future>
#include <list>

#include "reshape/mask/element_batch.hpp"

namespace rdbkit {

class BatchQueue {
 public:
  // For a batch that has been through mask_plain(). It is called by the thread that fills the batches.
  using OnMasked = std::function<void(ElementBatch&)>;

  BatchQueue(StringMasker& masker, unsigned threads, OnMasked on_masked);

  // Drops what an error has left of the value before.
  void start_value();
  // The batch that is being filled. It is another one after push().
  ElementBatch& open_batch() { return open_batch_; }
  // For one that is full. It may be given back later.
  void push();
  // Gives back all, the open batch too.
  void flush();

 private:
  struct Helper {
    explicit Helper(MaskKey& key) : masker(key) {}

    StringMasker masker;
    ElementBatch batch;
    std::future<void> done;  // Last, so that it is waited for before anything that it uses is gone.
  };

  void give_back_oldest();

  StringMasker& masker_;
  std::size_t most_helpers_;
  OnMasked on_masked_;
  ElementBatch open_batch_;
  std::size_t batches_of_value_ = 0;
  std::list<Helper> busy_;  // The oldest first.
  std::list<Helper> idle_;
};

}  // namespace rdbkit
