#pragma once

#include <utility>
#include <vector>

#include "lib/base/buffer.hpp"
#include "lib/base/bytes.hpp"

namespace rdbkit {

// Uninitialised blocks of one size, which stay where they are and are all freed together.
class BlockArena {
 public:
  explicit BlockArena(std::size_t block_size) : block_size_(block_size) {}

  std::uint64_t used() const { return used_; }

  void* take_block() {
    if (left_ < block_size_) {
      // A small job stays cheap, and a large one soon has chunks that are large enough for huge pages.
      left_ = std::max(block_size_, std::clamp<std::size_t>(8 * used_, 64 * kib, 32 * mib));
      next_ = chunks_.emplace_back().reserve(left_);
    }
    used_ += block_size_;
    left_ -= block_size_;
    return std::exchange(next_, next_ + block_size_);
  }

 private:
  std::size_t block_size_;
  std::vector<Buffer> chunks_;
  char* next_ = nullptr;
  std::size_t left_ = 0;
  std::uint64_t used_ = 0;
};

}  // namespace rdbkit
