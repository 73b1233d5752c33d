#include "lib/io/input_file.hpp"

#include <cerrno>
#include <utility>

#include <unistd.h>

#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

class FileRange final : public Source {
 public:
  FileRange(const File& file, std::uint64_t offset, std::uint64_t size, const InputFile* watched = nullptr)
      : file_(file), offset_(offset), left_(size), watched_(watched) {}

  std::size_t read(char* into, std::size_t size) override {
    const std::size_t got = file_.read_at(offset_, into, std::min<std::uint64_t>(size, left_));
    // A write changes the status before the bytes, so none that was changed gets past this.
    if (watched_ != nullptr) watched_->check_unchanged();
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
  const InputFile* watched_;
};

bool is_same_time(timespec left, timespec right) {
  return left.tv_sec == right.tv_sec && left.tv_nsec == right.tv_nsec;
}

}  // namespace

class InputFile::Reading final : public Source {
 public:
  explicit Reading(InputFile& input, std::uint64_t start = 0)
      : input_(input),
        range_(input.size_
                   ? std::make_unique<FileRange>(*input.file_, input.base_ + start, *input.size_ - start, &input)
                   : nullptr),
        position_(start) {}

  std::size_t read(char* into, std::size_t size) override {
    const std::size_t got = range_ ? range_->read(into, size) : input_.file_->read(into, size);
    position_ += got;
    if (!range_) input_.piped_bytes_ = position_;
    if (input_.progress_) input_.progress_(input_.name_, position_, input_.size_);
    return got;
  }
  std::optional<std::uint64_t> remaining() const override { return range_ ? range_->remaining() : std::nullopt; }
  std::unique_ptr<Source> fork() override { return range_ ? range_->fork() : nullptr; }

 private:
  InputFile& input_;
  std::unique_ptr<Source> range_;
  std::uint64_t position_;
};

InputFile::InputFile(const std::string& path, ProgressCallback progress) : progress_(std::move(progress)) {
  adopt(File::open(path));
  name_ = file_->name();
  status_ = file_->status();
  if (S_ISDIR(status_.st_mode)) {
    errno = EISDIR;
    fail_system(name_, "read");
  }
  if (S_ISREG(status_.st_mode)) {
    is_watched_ = true;
    const off_t position = std::clamp<off_t>(::lseek(file_->descriptor(), 0, SEEK_CUR), 0, status_.st_size);
    base_ = static_cast<std::uint64_t>(position);
    size_ = static_cast<std::uint64_t>(status_.st_size - position);
  }
}

InputFile::InputFile(std::string name, const struct stat& status, std::shared_ptr<File> store, std::uint64_t offset,
                     std::uint64_t size)
    : file_(std::move(store)), name_(std::move(name)), status_(status), base_(offset), size_(size) {}

void InputFile::check_unchanged() const {
  if (!is_watched_) return;
  const struct stat now = file_->status();
  if (now.st_size > status_.st_size && name_.ends_with(".aof")) return;  // A running server adds to it.
  if (!has_same_contents(status_, now)) fail_as_changed(name_);
  if (is_same_time(now.st_ctim, status_.st_ctim)) return;
  // A writer can set the time of modification back, but not this one. It also moves when a server saves over the name.
  struct stat named {};
  const bool is_renamed = ::stat(name_.c_str(), &named) != 0 || !is_same_file(named, now);
  const bool has_new_rights =
      now.st_mode != status_.st_mode || now.st_uid != status_.st_uid || now.st_gid != status_.st_gid;
  if (!is_renamed && !has_new_rights && now.st_nlink == status_.st_nlink) fail_as_changed(name_);
}

void InputFile::adopt(File file) {
  started_.reset();
  opening_.reset();
  unwrappers_.clear();
  size_.reset();
  is_watched_ = false;
  base_ = 0;
  file_ = std::make_shared<File>(std::move(file));
}

void InputFile::unwrap(Unwrap unwrap) {
  started_ = Input(unwrap(read()));
  unwrappers_.push_back(std::move(unwrap));
  opening_.reset();
}

void InputFile::replace_by(File file) {
  adopt(std::move(file));
  size_ = static_cast<std::uint64_t>(file_->status().st_size);
}

void InputFile::replace_by_copy_of(Input bytes) {
  File copy = File::temporary();
  bytes.drain(copy);
  replace_by(std::move(copy));
}

void InputFile::make_rereadable() {
  if (!is_rereadable()) replace_by_copy_of(read());
}

std::optional<InputFile::WrapperDamage> InputFile::keep_what_unwraps() {
  if (is_rereadable()) return std::nullopt;
  File copy = File::temporary();
  std::optional<WrapperDamage> damage;
  try {
    read().drain(copy);
  } catch (const GarbledError& error) {
    damage = WrapperDamage{error, true};
  } catch (const InputError& error) {
    damage = WrapperDamage{error, false};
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

Input InputFile::read_from(std::uint64_t offset, std::uint64_t maximum) const {
  offset = std::min(offset, size());
  return Input(std::make_unique<FileRange>(*file_, base_ + offset, std::min(maximum, size() - offset), this),
               offset);
}

void InputFile::read_at(std::uint64_t offset, std::span<char> into) const {
  FileRange range(*file_, base_ + offset, into.size(), this);
  while (!into.empty()) {
    const std::size_t got = range.read(into.data(), into.size());
    if (got == 0) fail_as_changed(name_);
    into = into.subspan(got);
  }
}

Input InputFile::resume_at(std::uint64_t offset) { return Input(std::make_unique<Reading>(*this, offset), offset); }

std::string_view InputFile::opening() {
  constexpr std::size_t size = 16 * kib;
  if (!opening_) opening_ = started_.emplace(read()).peek(size).substr(0, size);
  return *opening_;
}

void InputFile::release_buffers() {
  if (!can_restart()) return;
  started_.reset();
  opening_.reset();
}

bool has_same_contents(const struct stat& before, const struct stat& now) {
  return is_same_file(before, now) && before.st_size == now.st_size && is_same_time(before.st_mtim, now.st_mtim);
}

void fail_as_changed(const std::string& file) {
  fail_in({.file = file}, ErrorCode::io,
          "the file changed while it was being read; wait until it is written, or work on a copy");
}

std::unique_ptr<Source> file_range(const File& file, std::uint64_t offset, std::uint64_t size) {
  return std::make_unique<FileRange>(file, offset, size);
}

}  // namespace rdbkit
