#include "io/input_file.hpp"

#include <cerrno>
#include <utility>

#include <unistd.h>

#include "base/fail.hpp"

namespace rdbkit {
namespace {

class FileRange final : public Source {
 public:
  FileRange(const File& file, std::uint64_t offset, std::uint64_t size)
      : file_(file), offset_(offset), left_(size) {}

  std::size_t read(char* into, std::size_t size) override {
    const std::size_t got = file_.read_at(offset_, into, std::min<std::uint64_t>(size, left_));
    offset_ += got;
    left_ -= got;
    return got;
  }
  std::optional<std::uint64_t> remaining() const override { return left_; }
  std::unique_ptr<Source> fork() override { return std::make_unique<FileRange>(*this); }

 private:
  const File& file_;
  std::uint64_t offset_;
  std::uint64_t left_;
};

}  // namespace

class InputFile::Reading final : public Source {
 public:
  explicit Reading(InputFile& input)
      : input_(input), range_(input.size_ ? file_range(input.file_, input.base_, *input.size_) : nullptr) {}

  std::size_t read(char* into, std::size_t size) override {
    const std::size_t got = range_ ? range_->read(into, size) : input_.file_.read(into, size);
    position_ += got;
    if (input_.progress_) input_.progress_(input_.name_, position_, input_.size_);
    return got;
  }
  std::optional<std::uint64_t> remaining() const override { return range_ ? range_->remaining() : std::nullopt; }
  std::unique_ptr<Source> fork() override { return range_ ? range_->fork() : nullptr; }

 private:
  InputFile& input_;
  std::unique_ptr<Source> range_;
  std::uint64_t position_ = 0;
};

InputFile::InputFile(const std::string& path, ProgressCallback progress) : progress_(std::move(progress)) {
  reopen(path);
}

void InputFile::reopen(const std::string& path) {
  adopt(File::open(path));
  name_ = file_.name();
  status_ = file_.status();
  if (S_ISDIR(status_.st_mode)) {
    errno = EISDIR;
    fail_system(name_, "read");
  }
  if (S_ISREG(status_.st_mode)) {
    const off_t position = std::clamp<off_t>(::lseek(file_.descriptor(), 0, SEEK_CUR), 0, status_.st_size);
    base_ = static_cast<std::uint64_t>(position);
    size_ = static_cast<std::uint64_t>(status_.st_size - position);
  }
}

void InputFile::adopt(File file) {
  started_.reset();
  opening_.reset();
  unwrappers_.clear();
  size_.reset();
  base_ = 0;
  file_ = std::move(file);
}

void InputFile::unwrap(Unwrap unwrap) {
  started_ = Input(unwrap(read()));
  unwrappers_.push_back(std::move(unwrap));
  opening_.reset();
}

void InputFile::replace_by(File file) {
  adopt(std::move(file));
  size_ = static_cast<std::uint64_t>(file_.status().st_size);
}

void InputFile::replace_by_copy_of(Input bytes) {
  File copy = File::temporary();
  bytes.drain(copy);
  replace_by(std::move(copy));
}

void InputFile::make_rereadable() {
  if (!is_rereadable()) replace_by_copy_of(read());
}

std::optional<InputError> InputFile::keep_what_unwraps() {
  if (is_rereadable()) return std::nullopt;
  File copy = File::temporary();
  std::optional<InputError> damage;
  try {
    read().drain(copy);
  } catch (const InputError& error) {
    damage = error;
  }
  replace_by(std::move(copy));
  return damage;
}

Input InputFile::read() {
  if (started_) return *std::exchange(started_, std::nullopt);
  Input input(std::make_unique<Reading>(*this));
  for (const Unwrap& unwrap : unwrappers_) input = Input(unwrap(std::move(input)));
  return input;
}

Input InputFile::read_from(std::uint64_t offset, std::uint64_t most) const {
  offset = std::min(offset, size());
  return Input(file_range(file_, base_ + offset, std::min(most, size() - offset)), offset);
}

std::string_view InputFile::opening() {
  constexpr std::size_t size = 16 * kib;
  if (!opening_) opening_ = started_.emplace(read()).peek(size).substr(0, size);
  return *opening_;
}

std::unique_ptr<Source> file_range(const File& file, std::uint64_t offset, std::uint64_t size) {
  return std::make_unique<FileRange>(file, offset, size);
}

}  // namespace rdbkit
