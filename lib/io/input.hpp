#pragma once

#include <array>
#include <exception>
#include <memory>

#include "lib/base/buffer.hpp"
#include "lib/base/bytes.hpp"
#include "lib/io/stream.hpp"

namespace rdbkit {

// The checked cursor that every input byte passes through: over bytes in memory, or over a window that slides along
// a source.
// With a source, a view lasts until the next call that reads, and the window grows only as real bytes arrive.
class Input {
 public:
  Input() = default;
  // The bytes must outlive the input. `offset` is where they lie in their file.
  explicit Input(std::string_view bytes, std::uint64_t offset = 0)
      : start_(bytes.empty() ? "" : bytes.data()), end_(start_ + bytes.size()), start_offset_(offset) {}
  explicit Input(std::unique_ptr<Source> source, std::uint64_t offset = 0);

  std::uint64_t offset() const { return start_offset_ + static_cast<std::uint64_t>(next_ - start_); }
  bool views_are_stable() const { return source_ == nullptr; }
  bool at_end() { return next_ == end_ && peek(1).empty(); }

  // What can be had without reading.
  std::string_view buffered() const { return {next_, static_cast<std::size_t>(end_ - next_)}; }
  // All that is buffered: `size` bytes or more, unless the input ends first.
  std::string_view peek(std::size_t size) {
    if (size > buffered().size()) [[unlikely]] {
      refill(size);
    }
    return buffered();
  }
  // Passes over bytes that buffered() or peek() has shown.
  void advance(std::size_t size) { next_ += size; }

  // Makes sure that `size` bytes are buffered. If the input ends first, throws a `truncated` that names `field`.
  const char* require(std::uint64_t size, const char* field) {
    if (size > buffered().size()) [[unlikely]] {
      refill_or_fail(size, field);
    }
    return next_;
  }
  std::string_view take(std::uint64_t size, const char* field) {
    const std::string_view taken(require(size, field), size);
    next_ += size;
    return taken;
  }
  template <typename Integer>
  Integer take_number(const char* field) {
    return load<Integer>(take(sizeof(Integer), field).data());
  }
  // Like take(), but never holds all the bytes at once.
  void skip(std::uint64_t size, const char* field);
  // Hands all the rest to `sink`, and returns its size.
  std::uint64_t drain(Sink& sink);
  // As Source::read().
  std::size_t read_some(char* into, std::size_t size);

  // Reads on from here without moving this input, which must stay untouched meanwhile. Of a pipe, what is read
  // ahead is spooled.
  Input fork();
  // For a reader that has met nonsense, which damage to a wrapper would explain: throws that, if there is any.
  void find_damage();

  // Takes `size` buffered bytes whose view must outlast further reading. They are not copied: `keeper` trades
  // storage with the window.
  std::string_view detach(std::size_t size, Buffer& keeper);

  // A tap receives each byte that is consumed, in pieces, no later than the next flush_taps().
  enum Tap { watch_tap, copy_tap };
  void set_tap(Tap tap, Sink* sink);
  void flush_taps();
  // Gives the copy tap `replacement` in place of the last `size` bytes, which one take() must just have consumed.
  void replace_in_copy(std::size_t size, std::string_view replacement);

 private:
  struct Listener {
    Sink* sink = nullptr;
    const char* from = nullptr;
  };

  void refill(std::size_t size);
  void refill_or_fail(std::uint64_t size, const char* field);
  void move_window_to(const char* start, std::size_t size);

  const char* start_ = "";
  const char* next_ = start_;
  const char* end_ = start_;
  std::uint64_t start_offset_ = 0;
  std::unique_ptr<Source> source_;
  bool source_ended_ = false;
  std::exception_ptr source_failure_;  // Thrown once the bytes before it are used up.
  std::size_t read_size_ = 4 * kib;    // Doubles with use, so that a look at one record stays cheap.
  Buffer window_;
  std::array<Listener, 2> taps_;
};

// Passes over zero bytes and returns their number.
std::uint64_t skip_zeros(Input& input);

// What is left of an input, as the source of another.
std::unique_ptr<Source> rest_of(Input input);

}  // namespace rdbkit
