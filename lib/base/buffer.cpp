#include "lib/base/buffer.hpp"

#include <new>

#include <sys/mman.h>

#include "lib/base/bytes.hpp"

namespace rdbkit {

void Buffer::resize(std::size_t size) {
  char* old = bytes_.release();
  auto* resized = static_cast<char*>(std::realloc(old, size));
  bytes_.reset(resized == nullptr ? old : resized);
  if (resized == nullptr) throw std::bad_alloc();
  capacity_ = size;
#ifdef MADV_HUGEPAGE
  // Faulting in a large block 4 KiB at a time can cost more than filling it.
  if (size >= 8 * mib) {
    const std::size_t into_page = reinterpret_cast<std::uintptr_t>(resized) % (4 * kib);
    ::madvise(resized - into_page, size + into_page, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace rdbkit
