#include "io/input_file.hpp"

#include <cerrno>
#include <utility>

#include <unistd.h>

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
    const std::size_t got = range_ ? range_->read(into, size)
                            : input_.opening_ && position_ < input_.opening_->size()
                                ? input_.opening_->copy(into, size, position_)
                                : input_.file_.read(into, size);
    position_ += got;
    if (input_.progress_) input_.progress_(input_.name_, position_, input_.size_);
    return got;
  }
  std::optional<std::uint64_t> remaining() const override { return range_ ? range_->remaining() : std::nullopt; }

 private:
  InputFile& input_;
  std::unique_ptr<Source> range_;
  std::uint64_t position_ = 0;
};

InputFile::InputFile(const std::string& path, ProgressCallback progress)
    : file_(File::open(path)), name_(file_.name()), status_(file_.status()), progress_(std::move(progress)) {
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

void InputFile::make_rereadable() {
  if (!is_rereadable()) replace_by_copy_of(read());
}

void InputFile::replace_by_copy_of(Input bytes) {
  File copy = File::temporary();
  bytes.drain(copy);
  replace_by(std::move(copy));
}

void InputFile::replace_by(File file) {
  file_ = std::move(file);
  size_ = static_cast<std::uint64_t>(file_.status().st_size);
  base_ = 0;
  opening_.reset();
}

Input InputFile::read() { return Input(std::make_unique<Reading>(*this)); }

Input InputFile::read_from(std::uint64_t offset, std::uint64_t most) const {
  offset = std::min(offset, size());
  return Input(file_range(file_, base_ + offset, std::min(most, size() - offset)), offset);
}

std::string_view InputFile::opening() {
  if (!opening_) {
    std::string bytes(4 * kib, '\0');
    std::size_t filled = size_ ? file_.read_at(base_, bytes.data(), bytes.size()) : 0;
    for (std::size_t got = 1; !size_ && got > 0 && filled < bytes.size(); filled += got) {
      got = file_.read(&bytes[filled], bytes.size() - filled);
    }
    bytes.resize(filled);
    opening_ = std::move(bytes);
  }
  return *opening_;
}

std::unique_ptr<Source> file_range(const File& file, std::uint64_t offset, std::uint64_t size) {
  return std::make_unique<FileRange>(file, offset, size);
}

}  // namespace rdbkit
