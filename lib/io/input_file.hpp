#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include <rdbkit/error.hpp>

#include "lib/base/fail.hpp"
#include "lib/io/file.hpp"
#include "lib/io/input.hpp"

namespace rdbkit {

// Told of each piece of input as it is read, from any thread: the file's name, the position reached, and the size
// if it is known.
using ProgressCallback = std::function<void(const std::string&, std::uint64_t, std::optional<std::uint64_t>)>;

// A file or a pipe that a job reads.
class InputFile {
 public:
  using Unwrap = std::function<std::unique_ptr<Source>(Input)>;

  // "-" is standard input.
  explicit InputFile(const std::string& path, ProgressCallback progress = {});
  // For a member of an archive: `size` bytes of a file that nothing writes to any more. The status is the archive's.
  InputFile(std::string name, const struct stat& status, std::shared_ptr<File> store, std::uint64_t offset,
            std::uint64_t size);
  // With no file yet.
  explicit InputFile(ProgressCallback progress) : progress_(std::move(progress)) {}
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  const std::string& name() const { return name_; }
  const struct stat& status() const { return status_; }

  void set_progress(ProgressCallback progress) { progress_ = std::move(progress); }
  // For messages, about a file that takes the place of the one that was opened.
  void rename(const std::string& name) { name_ = name; }
  // From now on the input is what `unwrap` makes of it, and offsets count in that. Call it before read().
  void unwrap(Unwrap unwrap);
  // From now on the input is this regular file, or a temporary one with these bytes, which may come from read().
  void replace_by(File file);
  void replace_by_copy_of(Input bytes);

  // Whether read() can be called again. That is so for regular files.
  bool can_restart() const { return size_.has_value(); }
  // Whether it can be read at any offset too: a regular file that needs no unwrapping.
  bool is_rereadable() const { return size_ && unwrappers_.empty(); }
  // Copies any other input to a temporary file. Call it before read().
  void make_rereadable();
  // The same, but damage to a wrapper only ends the copy, and is returned.
  struct WrapperDamage {
    InputError error;
    bool may_have_garbled = false;  // What was copied.
  };
  std::optional<WrapperDamage> keep_what_unwraps();
  // Only if is_rereadable().
  std::uint64_t size() const { return size_.value_or(0); }
  // Before any unwrapping. For a pipe, as far as it has been read.
  std::uint64_t stored_size() const { return size_.value_or(piped_bytes_); }

  // The whole input, with progress reports. The InputFile must outlive the result.
  Input read();
  // Only if is_rereadable(). Safe to call from several threads.
  Input read_from(std::uint64_t offset, std::uint64_t maximum = UINT64_MAX) const;
  // Likewise. It fills `into`, so the bytes must lie within the file.
  void read_at(std::uint64_t offset, std::span<char> into) const;
  // Only if is_rereadable(). Like read(), but from the middle.
  Input resume_at(std::uint64_t offset);
  // For a job that goes through the file by read_from(), which reports nothing itself.
  // Cheap enough for each record.
  void report_progress(std::uint64_t from, std::uint64_t to) const {
    if (progress_ && from / mib != to / mib) progress_(name_, to, size_);
  }
  // Throws if the file has been written to since it was opened. Every read of a regular file calls it.
  void check_unchanged() const;

  // The first bytes, up to 16 KiB, which read() will still deliver.
  std::string_view opening();
  // For a file that waits for its turn among many. It gives back what opening() holds, unless this is a pipe.
  void release_buffers();

 private:
  class Reading;

  void adopt(File file);

  std::shared_ptr<File> file_;
  std::string name_;
  struct stat status_ {};
  bool is_watched_ = false;  // Whether file_ is the regular file that status_ describes.
  ProgressCallback progress_;
  std::uint64_t base_ = 0;  // Standard input may be a file that someone has read part of.
  std::optional<std::uint64_t> size_;
  std::uint64_t piped_bytes_ = 0;
  std::vector<Unwrap> unwrappers_;
  std::optional<std::string> opening_;
  std::optional<Input> started_;  // The reading that opening() has begun.
};

// As far as two looks at its status can tell.
bool has_same_contents(const struct stat& before, const struct stat& now);
[[noreturn]] void fail_as_changed(const std::string& file);

// A source for `size` bytes of a file, which must outlive it.
std::unique_ptr<Source> file_range(const File& file, std::uint64_t offset, std::uint64_t size);

}  // namespace rdbkit
