#include "lib/io/output_folder.hpp"

#include <atomic>
#include <cerrno>
#include <random>

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"

namespace rdbkit {
namespace {

std::atomic<const char*> unfinished_folder = nullptr;

}  // namespace

OutputFolder::OutputFolder(const std::string& path, const Contents& contents, const OutputFile::Options& options)
    : name_(path), inputs_(options.inputs.begin(), options.inputs.end()), options_(options) {
  options_.inputs = inputs_;
  std::error_code error;
  std::filesystem::path resolved = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  errno = error.value();
  if (errno != 0) fail_system(name_, "create");
  if (!resolved.has_filename()) resolved = resolved.parent_path();
  path_ = resolved;
  check_what_is_there(contents);
  temporary_path_ = resolved.parent_path() / fmt::format(".rdbkit-{}-{:08x}", ::getpid(), std::random_device()());
  if (::mkdir(temporary_path_.c_str(), 0777) != 0) fail_system(name_, "create");
  unfinished_folder = temporary_path_.c_str();
}

// After a commit, this is where the folder that was replaced has gone.
OutputFolder::~OutputFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(temporary_path_, ignored);
  unfinished_folder = nullptr;
}

std::unique_ptr<OutputFile> OutputFolder::create(const std::string& name) const {
  return std::make_unique<OutputFile>(temporary_path_ + "/" + name, options_);
}

void OutputFolder::check_what_is_there(const Contents& contents) const {
  std::error_code error;
  if (!std::filesystem::exists(path_, error)) return;
  const Place place{.file = name_};
  if (!std::filesystem::is_directory(path_, error))
    fail_in(place, ErrorCode::bad_argument, "this is a file, but the output would be a folder; {}",
            contents.advice_for_file);
  for (std::filesystem::directory_iterator entry(path_, error), end; !error && entry != end;
       entry.increment(error)) {
    struct stat status {};
    const bool is_file = ::stat(entry->path().c_str(), &status) == 0 && S_ISREG(status.st_mode);
    for (const struct stat& input : inputs_) {
      if (is_same_file(input, status))
        fail_in(place, ErrorCode::bad_argument, "the output is also an input; write to another name");
    }
    if (!is_file || !contents.may_have(entry->path())) {
      fail_in(place, ErrorCode::bad_argument, "the folder holds {}, which is no part of {}; name a new folder",
              in_quotes(entry->path().filename().string()), contents.name);
    }
  }
  if (!options_.replace && !std::filesystem::is_empty(path_, error))
    fail_in(place, ErrorCode::bad_argument, "the folder exists; --force replaces it");
}

// A server has to make new files in the folder of its AOF.
void OutputFolder::take_owner_of_files() const {
  std::error_code error;
  std::vector<std::filesystem::path> paths(std::filesystem::directory_iterator(temporary_path_, error), {});
  struct stat model {};
  if (::stat(path_.c_str(), &model) == 0) {
    ::chmod(temporary_path_.c_str(), model.st_mode & 07777);
  } else if (paths.empty() || ::stat(paths.front().c_str(), &model) != 0) {
    return;
  }
  paths.emplace_back(temporary_path_);
  // Where only root could give them away, the files have warned of it already.
  for (const std::filesystem::path& path : paths) std::ignore = ::chown(path.c_str(), model.st_uid, model.st_gid);
}

void OutputFolder::commit() {
  take_owner_of_files();
  // This takes the place of an empty folder too.
  if (::rename(temporary_path_.c_str(), path_.c_str()) != 0) {
    if (!options_.replace || (errno != ENOTEMPTY && errno != EEXIST)) fail_system(name_, "create");
    if (::renameat2(AT_FDCWD, temporary_path_.c_str(), AT_FDCWD, path_.c_str(), RENAME_EXCHANGE) != 0)
      fail_system(name_, "replace");
  }
  const File parent(::open(std::filesystem::path(path_).parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC),
                    name_);
  ::fsync(parent.descriptor());
}

// Unlike readdir(), these calls are safe in a signal handler.
void OutputFolder::remove_unfinished() {
  const char* path = unfinished_folder;
  if (path == nullptr) return;
  const int folder = ::open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  alignas(dirent64) std::array<char, 4096> entries;
  for (ssize_t size = 0; (size = ::getdents64(folder, entries.data(), entries.size())) > 0;) {
    for (const char* at = entries.data(); at < entries.data() + size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(at);
      ::unlinkat(folder, entry->d_name, 0);
      at += entry->d_reclen;
    }
  }
  ::rmdir(path);
}

}  // namespace rdbkit
