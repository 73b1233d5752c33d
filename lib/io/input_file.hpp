#pragma once

#include <functional>
#include <memory>

#include "io/file.hpp"
#include "io/input.hpp"

namespace rdbkit {

// Told of each piece of input as it is read, from any thread: the file's name, the position reached, and the size
// if it is known.
using ProgressCallback = std::function<void(const std::string&, std::uint64_t, std::optional<std::uint64_t>)>;

// A file or a pipe that a job reads.
class InputFile {
 public:
  // "-" is standard input.
  explicit InputFile(const std::string& path, ProgressCallback progress = {});

  const std::string& name() const { return name_; }
  const struct stat& status() const { return status_; }

  // Whether read() can be called again, and at any offset. That is so for regular files.
  bool is_rereadable() const { return size_.has_value(); }
  // Copies a pipe to a temporary file, for a job that must look twice. Call it before read().
  void make_rereadable();
  // From now on the input is this regular file, or a temporary one with these bytes, which may come from read().
  void replace_by(File file);
  void replace_by_copy_of(Input bytes);
  // Only if is_rereadable().
  std::uint64_t size() const { return size_.value_or(0); }

  // The whole input, with progress reports. The InputFile must outlive the result.
  Input read();
  // Only if is_rereadable(). Safe to call from several threads.
  Input read_from(std::uint64_t offset, std::uint64_t most = UINT64_MAX) const;
  // For a job that goes through the file by read_from(), which reports nothing itself. Cheap enough for each
  // record.
  void report_progress(std::uint64_t from, std::uint64_t to) const {
    if (progress_ && from / mib != to / mib) progress_(name_, to, size_);
  }
  // The first bytes, up to 4 KiB, which read() will still deliver.
  std::string_view opening();

 private:
  class Reading;

  File file_;
  std::string name_;
  struct stat status_;
  ProgressCallback progress_;
  std::uint64_t base_ = 0;  // Standard input may be a file that someone has read part of.
  std::optional<std::uint64_t> size_;
  std::optional<std::string> opening_;
};

// A source for `size` bytes of a file, which must outlive it.
std::unique_ptr<Source> file_range(const File& file, std::uint64_t offset, std::uint64_t size);

}  // namespace rdbkit
