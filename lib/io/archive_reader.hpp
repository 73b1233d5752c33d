// libarchive's reader, fed from an Input.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <string>

#include "lib/io/input_file.hpp"

struct archive;

namespace rdbkit {

class ArchiveReader {
 public:
  // `on_read` is told how far the input has been read. It may throw.
  explicit ArchiveReader(Input input, std::function<void(std::uint64_t)> on_read = {});
  ArchiveReader(const ArchiveReader&) = delete;
  ArchiveReader& operator=(const ArchiveReader&) = delete;

  archive* handle() const { return handle_.get(); }
  // Before open(). The file must be rereadable, be what the input reads, and outlive the reader.
  void allow_seeking_in(InputFile& file);
  // Once its formats and filters are chosen. It returns libarchive's status.
  int open();

  // After a call of libarchive has failed. If the input was the cause, that error is thrown. Otherwise it is
  // bad_compression, such as "the xz data is cut short", where `subject` is "xz data".
  [[noreturn]] void fail_as_damaged(std::string_view subject, const std::string& file, std::uint64_t offset) const;
  // Once libarchive has found the end. It reads the rest of the input, and tells whether all of that is zeros.
  bool is_rest_padding();

 private:
  struct Free {
    void operator()(archive* handle) const;
  };

  std::string_view next_block();
  std::int64_t seek(std::int64_t offset, int whence);

  Input input_;
  std::function<void(std::uint64_t)> on_read_;
  InputFile* seekable_ = nullptr;
  std::exception_ptr input_failure_;  // It cannot be thrown through C.
  bool has_input_ended_ = false;
  std::uint64_t end_of_nonzero_bytes_ = 0;
  std::unique_ptr<archive, Free> handle_;
};

}  // namespace rdbkit
