#include "formats/server/follow/journal.hpp"

#include "lib/base/bytes.hpp"

namespace rdbkit {

void Journal::append(std::string_view bytes, UnixMs now) {
  constexpr std::uint64_t segment_size = 64 * mib;  // A file is given back once it has been read.
  const ChunkHead head{now, bytes.size()};
  const std::lock_guard lock(mutex_);
  if (segments_.empty() || segments_.back().written >= segment_size) segments_.emplace_back();
  Segment& segment = segments_.back();
  segment.file.write({reinterpret_cast<const char*>(&head), sizeof head});
  segment.file.write(bytes);
  segment.written += sizeof head + bytes.size();
  size_ += bytes.size();
  changed_.notify_one();
}

void Journal::end_with(std::exception_ptr failure) {
  const std::lock_guard lock(mutex_);
  failure_ = std::move(failure);
  changed_.notify_one();
}

bool Journal::has_ended() {
  const std::lock_guard lock(mutex_);
  return static_cast<bool>(failure_);
}

void Journal::check() {
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
}

std::uint64_t Journal::size() {
  const std::lock_guard lock(mutex_);
  return size_;
}

bool Journal::is_readable_within(std::chrono::milliseconds time) {
  std::unique_lock lock(mutex_);
  return changed_.wait_for(lock, time, [&] { return is_readable(); });
}

std::size_t Journal::read(char* into, std::size_t size) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return is_readable(); });
  if (taken_ == size_) std::rethrow_exception(failure_);
  if (segments_.front().read == segments_.front().written) segments_.pop_front();
  Segment& segment = segments_.front();
  if (chunk_.size == 0)
    segment.read += segment.file.read_at(segment.read, reinterpret_cast<char*>(&chunk_), sizeof chunk_);
  const std::size_t got = segment.file.read_at(segment.read, into, std::min<std::uint64_t>(size, chunk_.size));
  segment.read += got;
  chunk_.size -= got;
  taken_ += got;
  return got;
}

}  // namespace rdbkit
