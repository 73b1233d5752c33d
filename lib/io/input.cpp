#include "lib/io/input.hpp"

#include <utility>

#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

// Small enough to stay in the L2 cache between the read, the checksum and the decoding.
constexpr std::size_t full_read_size = 256 * kib;
constexpr std::size_t largest_idle_window = 8 * mib;
// A pipe cannot say how much it still has. A claim of more than this is tried on disk before it costs memory.
constexpr std::size_t largest_claim_on_trust = 32 * mib;

[[noreturn]] void fail_truncated(std::uint64_t offset, const char* field, std::uint64_t need, std::uint64_t have) {
  if (have == 0) fail_at(offset, ErrorCode::truncated, "the input ends before the {}", field);
  fail_at(offset, ErrorCode::truncated, "{} needs {} bytes, found {}", field, need, have);
}

}  // namespace

Input::Input(std::unique_ptr<Source> source, std::uint64_t offset)
    : start_offset_(offset), source_(std::move(source)) {}

void Input::skip(std::uint64_t size, const char* field) {
  const std::uint64_t from = offset();
  std::uint64_t left = size;
  while (left > buffered().size()) {
    left -= buffered().size();
    next_ = end_;
    if (at_end()) fail_truncated(from, field, size, size - left);
  }
  next_ += left;
}

std::uint64_t Input::drain(Sink& sink) {
  const std::uint64_t from = offset();
  for (; !at_end(); next_ = end_) sink.write(buffered());
  return offset() - from;
}

std::size_t Input::read_some(char* into, std::size_t size) {
  const std::size_t got = peek(1).copy(into, size);
  advance(got);
  return got;
}

void Input::find_damage() {
  if (source_failure_) std::rethrow_exception(source_failure_);
  if (source_) source_->find_damage();
}

std::string_view Input::detach(std::size_t size, Buffer& keeper) {
  const std::string_view taken(next_, size);
  next_ += size;
  if (source_) {
    flush_taps();
    keeper.release_if_above(largest_idle_window);
    const std::string_view rest = keeper.assign(buffered());
    std::swap(keeper, window_);
    move_window_to(rest.data(), rest.size());
  }
  return taken;
}

void Input::set_tap(Tap tap, Sink* sink) { taps_[tap] = {sink, next_}; }

void Input::flush_taps() {
  for (Listener& tap : taps_) {
    if (tap.sink != nullptr && tap.from != next_) tap.sink->write({std::exchange(tap.from, next_), next_});
  }
}

void Input::replace_in_copy(std::size_t size, std::string_view replacement) {
  Listener& tap = taps_[copy_tap];
  tap.sink->write({std::exchange(tap.from, next_), next_ - size});
  tap.sink->write(replacement);
}

void Input::refill(std::size_t size) {
  if (source_failure_ && next_ == end_) std::rethrow_exception(source_failure_);
  if (!source_ || source_ended_) return;
  flush_taps();
  std::size_t filled = buffered().size();
  if (filled > 0) std::memmove(window_.data(), next_, filled);
  move_window_to(window_.data(), filled);
  const std::size_t goal = std::max(size, filled + read_size_);
  read_size_ = std::min(2 * read_size_, full_read_size);
  while (filled < size && !source_ended_) {
    const std::size_t room = std::min(goal, std::max(2 * filled, filled + 4 * full_read_size));
    if (room > window_.capacity() || window_.capacity() > std::max(2 * goal, largest_idle_window)) {
      window_.resize(room);
      move_window_to(window_.data(), filled);
    }
    std::size_t got = 0;
    try {
      got = source_->read(window_.data() + filled, room - filled);
    } catch (const InputError&) {
      if (filled == 0) throw;
      source_failure_ = std::current_exception();
    }
    source_ended_ = got == 0;
    filled += got;
    end_ += got;
  }
}

void Input::refill_or_fail(std::uint64_t size, const char* field) {
  const std::optional<std::uint64_t> unread = source_ ? source_->remaining() : 0;
  if (unread && size - buffered().size() > *unread)
    fail_truncated(offset(), field, size, buffered().size() + *unread);
  if (!unread && size > largest_claim_on_trust) fork().skip(size, field);
  refill(size);
  if (size <= buffered().size()) return;
  if (source_failure_) std::rethrow_exception(source_failure_);
  fail_truncated(offset(), field, size, buffered().size());
}

void Input::move_window_to(const char* start, std::size_t size) {
  start_offset_ = offset();
  start_ = next_ = start == nullptr ? "" : start;
  end_ = start_ + size;
  for (Listener& tap : taps_) tap.from = start_;
}

std::uint64_t skip_zeros(Input& input) {
  const std::uint64_t start = input.offset();
  while (!input.at_end() && input.buffered().front() == '\0') {
    input.advance(std::min(input.buffered().find_first_not_of('\0'), input.buffered().size()));
  }
  return input.offset() - start;
}

}  // namespace rdbkit
