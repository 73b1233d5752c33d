// The source's stream of writes, from its arrival until it is applied. A source hangs up on a replica that lets much
// wait, so it waits here, in temporary files of chunks:
//
//   time of arrival:i64  size:u64  bytes
//
// One thread writes, and another reads.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include <rdbkit/value.hpp>

#include "lib/io/file.hpp"

namespace rdbkit {

class Journal {
 public:
  void append(std::string_view bytes, UnixMs now);
  // No more will come. The reader gets this error once it has had the rest.
  void end_with(std::exception_ptr failure);
  bool has_ended();
  // Throws that error now, if there is one.
  void check();
  // Of all that has been appended.
  std::uint64_t size();

  // Whether read() would return at once.
  bool is_readable_within(std::chrono::milliseconds time);
  // It waits for at least one byte.
  std::size_t read(char* into, std::size_t size);
  // Of the bytes that were read last.
  UnixMs arrival_time() const { return chunk_.arrived_at; }

 private:
  struct ChunkHead {
    UnixMs arrived_at = 0;
    std::uint64_t size = 0;
  };
  struct Segment {
    File file = File::temporary();
    std::uint64_t written = 0;
    std::uint64_t read = 0;
  };

  bool is_readable() const { return taken_ < size_ || failure_; }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Segment> segments_;
  std::uint64_t size_ = 0;
  std::uint64_t taken_ = 0;
  std::exception_ptr failure_;
  ChunkHead chunk_;  // Its size is what is left to read of it.
};

}  // namespace rdbkit
