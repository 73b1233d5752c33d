#include "lib/io/output_file.hpp"

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <random>
#include <utility>
#include <vector>

#include <fcntl.h>
#include <unistd.h>

#include "lib/base/bytes.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/base/numbers.hpp"

namespace rdbkit {
namespace {

std::atomic<const char*> unfinished_name = nullptr;

void refuse_if_input(const struct stat& output, std::span<const struct stat> inputs, const std::string& name) {
  for (const struct stat& input : inputs) {
    if (S_ISREG(input.st_mode) && is_same_file(input, output)) {
      throw_error(ErrorCode::bad_argument, "the output is also an input; write to another name",
                  Place{.file = name});
    }
  }
}

std::string folder_of(const std::string& path) { return std::filesystem::path(path).parent_path(); }

std::string unused_name_beside(const std::string& path) {
  return fmt::format("{}/.rdbkit-{}-{:08x}", folder_of(path), ::getpid(), std::random_device()());
}

std::string path_of_descriptor(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

}  // namespace

std::optional<int> descriptor_named(std::filesystem::path path) {
  constexpr int max_links = 40;
  std::error_code error;
  const std::filesystem::path own_folder = std::filesystem::canonical("/proc/self/fd", error);
  for (int links = 0; links < max_links; ++links) {
    const std::filesystem::path folder =
        std::filesystem::canonical(std::filesystem::absolute(path, error).parent_path(), error);
    if (error) break;
    if (folder == own_folder || folder == "/dev/fd") return parse_integer<int>(path.filename().string());
    path = folder / std::filesystem::read_symlink(path, error);
    if (error) break;
  }
  return std::nullopt;
}

OutputFile::OutputFile(const std::string& path, const Options& options) : name_(path), replace_(options.replace) {
  if (const std::optional<int> descriptor = path == "-" ? STDOUT_FILENO : descriptor_named(path)) {
    if (path == "-") name_ = "standard output";
    file_.emplace(::fcntl(*descriptor, F_DUPFD_CLOEXEC, 0), name_);
    if (file_->descriptor() < 0) fail_system(name_, "open");
    guarded_ = file_->status();
    add_inputs(options.inputs);
    return;
  }
  std::vector<struct stat> models(options.inputs.begin(), options.inputs.end());
  std::optional<Owner> owner = owner_of_sources(options.inputs);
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
    owner = Owner{existing.st_uid, existing.st_gid};
  }
  std::error_code error;
  path_ = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  errno = path.empty() ? ENOENT : error.value();
  if (errno != 0) fail_system(name_, "create");
  create(mode_within(0666, models, owner ? owner->group : ::getegid()), options.use_temporary_name);
  if (owner) give_to(*owner, *options.warnings);
  narrow_to(models);  // The file may not have the group that was meant.
}

void OutputFile::give_to(Owner owner, Warnings& warnings) {
  if (::fchown(file_->descriptor(), owner.user, owner.group) == 0) return;
  // Only root can give a file away, but its group may be one of ours.
  const bool has_group = ::fchown(file_->descriptor(), static_cast<uid_t>(-1), owner.group) == 0;
  if (has_group && file_->status().st_uid == owner.user) return;
  warnings.add({fmt::format("{} could not be given to user {} and group {}, who may now be unable to read it",
                            name_, owner.user, owner.group),
                fmt::format("as root, run: chown {}:{} {}", owner.user, owner.group, shell_word(name_))});
}

void OutputFile::add_inputs(std::span<const struct stat> inputs) {
  if (guarded_) refuse_if_input(*guarded_, inputs, name_);
  if (!is_direct()) narrow_to(inputs);
}

void OutputFile::narrow_to(std::span<const struct stat> models) {
  const struct stat status = file_->status();
  const mode_t mode = mode_within(status.st_mode & 0666, models, status.st_gid);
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

void OutputFile::start_compression() {
  if (std::exchange(awaits_compressor_, false)) compressor_ = compressor_for(name_, stored_);
}

void OutputFile::end_compression() {
  start_compression();
  if (compressor_) compressor_->finish();
  compressor_.reset();
}

void OutputFile::write(std::string_view bytes) {
  start_compression();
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
  finish_writing();
  give_name();
}

void OutputFile::commit_together(std::deque<OutputFile>& files) {
  for (OutputFile& file : files) file.finish_writing();
  sigset_t all{};
  sigset_t before{};
  ::sigfillset(&all);
  ::pthread_sigmask(SIG_BLOCK, &all, &before);
  // A file that is replaced keeps a second name until all are in place.
  std::vector<std::string> spare_names;
  std::exception_ptr failure;
  std::size_t named = 0;
  try {
    for (; named < files.size(); ++named) {
      std::string& spare = spare_names.emplace_back(unused_name_beside(files[named].path_));
      if (::link(files[named].path_.c_str(), spare.c_str()) != 0) spare.clear();
      files[named].give_name();
    }
  } catch (const Error&) {
    failure = std::current_exception();
  }
  for (std::size_t index = 0; index < spare_names.size(); ++index) {
    const char* const path = files[index].path_.c_str();
    if (failure && index < named && ::rename(spare_names[index].c_str(), path) != 0) ::unlink(path);
    ::unlink(spare_names[index].c_str());
  }
  ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
  if (failure) std::rethrow_exception(failure);
}

void OutputFile::finish_writing() {
  end_compression();
  if (!path_.empty() && ::fsync(file_->descriptor()) != 0) fail_system(name_, "sync");
}

void OutputFile::give_name() {
  if (path_.empty()) return;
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
  temporary_name_ = unused_name_beside(path_);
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
