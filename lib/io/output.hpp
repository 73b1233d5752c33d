#pragma once

#include "lib/base/buffer.hpp"
#include "lib/base/bytes.hpp"
#include "lib/base/numbers.hpp"
#include "lib/io/stream.hpp"

namespace rdbkit {

// A buffer in front of a sink. It grows as it is used, up to a limit, and then passes its bytes on. Nothing is
// flushed on destruction: output that was cut short by an error must not look finished.
class Output final : public Sink {
 public:
  // The sink must outlive the output.
  explicit Output(Sink& sink, std::size_t limit = 256 * kib) : sink_(sink), limit_(limit) { restart(0); }

  void put(char byte) {
    *reserve(1) = byte;
    ++next_;
  }
  void write(std::string_view bytes) override {
    if (bytes.size() > room()) [[unlikely]] {
      return write_long(bytes);
    }
    next_ = std::copy_n(bytes.data(), bytes.size(), next_);
  }
  // The bytes of a number, little-endian.
  template <typename Integer>
  void write_number(Integer number) {
    store(reserve(sizeof number), number);
    next_ += sizeof number;
  }
  template <typename Integer>
  void write_decimal(Integer number) {
    next_ = print_decimal(reserve(20), number);
  }

  // To write in place: ask for room, fill some of it, and say where you stopped.
  char* reserve(std::size_t size) {
    if (size > room()) [[unlikely]] {
      make_room(size);
    }
    return next_;
  }
  void advance_to(char* end) { next_ = end; }

  // All the bytes written so far, flushed or not.
  std::uint64_t position() const { return flushed_ + buffered().size(); }
  std::string_view buffered() const { return {buffer_.data(), next_}; }
  void flush();
  // Takes back the bytes from `position` on, as far as they have not been flushed.
  void rewind(std::uint64_t position) { next_ = buffer_.data() + (std::max(position, flushed_) - flushed_); }
  // Drops what is buffered and counts from 0 again.
  void clear() {
    flushed_ = 0;
    next_ = buffer_.data();
  }

 private:
  std::size_t room() const { return static_cast<std::size_t>(end_ - next_); }
  void restart(std::size_t used);
  void make_room(std::size_t size);
  void write_long(std::string_view bytes);

  char* next_ = nullptr;
  char* end_ = nullptr;
  Sink& sink_;
  std::size_t limit_;
  std::uint64_t flushed_ = 0;
  Buffer buffer_;
};

}  // namespace rdbkit
