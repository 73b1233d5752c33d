#include "io/output_file.hpp"

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <random>
#include <vector>

#include <fcntl.h>
#include <unistd.h>

#include "base/bytes.hpp"
#include "base/fail.hpp"

namespace rdbkit {
namespace {

std::atomic<const char*> unfinished_name = nullptr;

void refuse_if_input(const struct stat& output, std::span<const struct stat> inputs, const std::string& name) {
  for (const struct stat& input : inputs) {
    if (S_ISREG(input.st_mode) && input.st_dev == output.st_dev && input.st_ino == output.st_ino) {
      throw_error(ErrorCode::bad_argument, "the output is also an input; write to another name",
                  Place{.file = name});
    }
  }
}

// Snapshots hold secrets. What comes through a pipe has no permissions to go by, so it stays private.
mode_t mode_no_wider_than(const struct stat& source, gid_t new_group) {
  if (!S_ISREG(source.st_mode)) return 0600;
  const mode_t others = source.st_mode & 0006;
  // The new file may belong to another group, whose members the source counts among the others.
  return 0600 | others | (source.st_mode & (source.st_gid == new_group ? 0060 : others << 3));
}

mode_t narrowed(mode_t mode, std::span<const struct stat> sources, gid_t new_group) {
  for (const struct stat& source : sources) mode &= mode_no_wider_than(source, new_group);
  return mode;
}

std::string folder_of(const std::string& path) { return std::filesystem::path(path).parent_path(); }

std::string path_of_descriptor(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

}  // namespace

OutputFile::OutputFile(const std::string& path, const Options& options) : name_(path), replace_(options.replace) {
  if (path == "-") {
    file_ = File::standard_output();
    name_ = file_->name();
    guarded_ = file_->status();
    add_inputs(options.inputs);
    return;
  }
  std::vector<struct stat> models(options.inputs.begin(), options.inputs.end());
  if (struct stat existing{}; ::stat(path.c_str(), &existing) == 0) {
    if (!options.may_replace_input) guarded_ = existing;
    add_inputs(options.inputs);
    if (!S_ISREG(existing.st_mode)) {
      file_.emplace(::open(path.c_str(), O_WRONLY | O_CLOEXEC), name_);
      if (file_->descriptor() < 0) fail_system(name_, "open");
      return;
    }
    if (!replace_) fail_exists();
    models.push_back(existing);
  }
  std::error_code error;
  path_ = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  errno = path.empty() ? ENOENT : error.value();
  if (errno != 0) fail_system(name_, "create");
  create(narrowed(0666, models, ::getegid()), options.use_temporary_name);
  narrow_to(models);  // The folder may have given the file a group of its own.
}

void OutputFile::add_inputs(std::span<const struct stat> inputs) {
  if (guarded_) refuse_if_input(*guarded_, inputs, name_);
  if (!is_direct()) narrow_to(inputs);
}

void OutputFile::narrow_to(std::span<const struct stat> models) {
  const struct stat status = file_->status();
  const mode_t mode = narrowed(status.st_mode & 0666, models, status.st_gid);
  // Some file systems, such as FAT, have no permissions to set.
  if (mode != (status.st_mode & 0666)) ::fchmod(file_->descriptor(), mode);
}

OutputFile::~OutputFile() { release_temporary_name(); }

void OutputFile::create(mode_t mode, bool use_temporary_name) {
#ifdef O_TMPFILE
  if (!use_temporary_name) {
    file_.emplace(::open(folder_of(path_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode), name_);
    if (file_->descriptor() >= 0 && ::access(path_of_descriptor(file_->descriptor()).c_str(), F_OK) == 0) return;
  }
#endif
  claim_temporary_name();
  file_.emplace(::open(temporary_name_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode), name_);
  if (file_->descriptor() < 0) {
    unfinished_name = nullptr;
    fail_system(name_, "create");
  }
}

void OutputFile::write(std::string_view bytes) {
  if (compressor_) {
    compressor_->write(bytes);
  } else {
    store(bytes);
  }
}

void OutputFile::store(std::string_view bytes) {
  file_->write(bytes);
  written_ += bytes.size();
#ifdef SYNC_FILE_RANGE_WRITE
  // Lets the disk work while we do, so that the final sync has little left.
  if (!path_.empty() && written_ - sync_started_ >= 16 * mib) {
    ::sync_file_range(file_->descriptor(), static_cast<off_t>(sync_started_), 0, SYNC_FILE_RANGE_WRITE);
    sync_started_ = written_;
  }
#endif
}

void OutputFile::commit() {
  if (compressor_) compressor_->finish();
  if (path_.empty()) return;
  if (::fsync(file_->descriptor()) != 0) fail_system(name_, "sync");
  // A link never replaces, so without `replace` a file that has appeared in the meantime is safe too.
  const bool unnamed = temporary_name_.empty();
  if (!(unnamed ? link_unnamed_to(path_) : ::link(temporary_name_.c_str(), path_.c_str()) == 0)) {
    if (errno == EEXIST && !replace_) fail_exists();
    if (unnamed) {
      claim_temporary_name();
      if (!link_unnamed_to(temporary_name_)) fail_system(name_, "create");
    }
    if (::rename(temporary_name_.c_str(), path_.c_str()) != 0) fail_system(name_, "replace");
  }
  release_temporary_name();
  const File folder(::open(folder_of(path_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC), name_);
  ::fsync(folder.descriptor());  // Not every file system can, and the data is safe either way.
}

void OutputFile::remove_unfinished() {
  if (const char* name = unfinished_name) ::unlink(name);
}

void OutputFile::claim_temporary_name() {
  temporary_name_ = fmt::format("{}/.rdbkit-{}-{:08x}", folder_of(path_), ::getpid(), std::random_device()());
  unfinished_name = temporary_name_.c_str();
}

void OutputFile::release_temporary_name() {
  if (temporary_name_.empty()) return;
  ::unlink(temporary_name_.c_str());
  const char* ours = temporary_name_.c_str();
  unfinished_name.compare_exchange_strong(ours, nullptr);
  temporary_name_.clear();
}

bool OutputFile::link_unnamed_to(const std::string& path) const {
  return ::linkat(AT_FDCWD, path_of_descriptor(file_->descriptor()).c_str(), AT_FDCWD, path.c_str(),
                  AT_SYMLINK_FOLLOW) == 0;
}

void OutputFile::fail_exists() const {
  throw_error(ErrorCode::bad_argument, "the file exists; --force replaces it", Place{.file = name_});
}

}  // namespace rdbkit
