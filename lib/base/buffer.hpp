#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <string_view>

namespace rdbkit {

// Uninitialised bytes. Unlike a vector it touches no page before its user does, and realloc() grows a large block
// by remapping, so a long string is never held twice.
class Buffer {
 public:
  char* data() const { return bytes_.get(); }
  std::size_t capacity() const { return bytes_ ? capacity_ : 0; }

  // Makes room for `size` bytes and keeps the contents. Pointers into the buffer do not survive it.
  char* reserve(std::size_t size) {
    if (size > capacity() || !bytes_) [[unlikely]] {
      resize(std::max({size, capacity() + capacity() / 2, std::size_t{64}}));
    }
    return data();
  }

  void resize(std::size_t size);

  std::string_view assign(std::string_view bytes) {
    bytes.copy(reserve(bytes.size()), bytes.size());
    return {data(), bytes.size()};
  }

  // Gives back what one unusually long string has made it take.
  void release_if_above(std::size_t size) {
    if (capacity_ > size) [[unlikely]] {
      bytes_.reset();
      capacity_ = 0;
    }
  }

 private:
  struct Free {
    void operator()(char* bytes) const { std::free(bytes); }
  };

  std::unique_ptr<char, Free> bytes_;
  std::size_t capacity_ = 0;
};

}  // namespace rdbkit
