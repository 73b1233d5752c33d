// Counts the values that masking has had to take as mere bytes. A job may read each more than once.
#pragma once

#include <mutex>
#include <utility>

#include "lib/base/digest.hpp"
#include "lib/io/digest_set.hpp"

namespace rdbkit {

class UnknownValues {
 public:
  // From any thread. It is the `index`th of the record at `offset`.
  void add(std::size_t input, std::uint64_t offset, std::uint64_t index) {
    const std::uint64_t digest = chain_digest(chain_digest(chain_digest({}, input), offset), index).low;
    const std::lock_guard lock(mutex_);
    places_.add(digest);
  }

  // Once all has been read.
  std::uint64_t count() {
    if (!std::exchange(is_finished_, true)) places_.finish();
    return places_.size();
  }

 private:
  std::mutex mutex_;
  DigestSet places_{2 * mib};
  bool is_finished_ = false;
};

}  // namespace rdbkit
