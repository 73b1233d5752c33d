#include "tools/jobs/aof_folder.hpp"

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <random>

#include <fcntl.h>
#include <unistd.h>

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/snapshot/open/manifest.hpp"

namespace rdbkit {
namespace {

std::string manifest_line(const std::string& name, char type) {
  std::string word;
  append_quoted(word, name, SIZE_MAX);
  const bool is_plain = word.size() == name.size() + 2 && name.find_first_of(" '") == std::string::npos;
  return fmt::format("file {} seq 1 type {}\n", is_plain ? name : word, type);
}

std::atomic<const char*> unfinished_folder = nullptr;

}  // namespace

AofFolder::AofFolder(const std::string& path, const std::string& stem, bool has_base_of_commands,
                     const OutputFile::Options& options)
    : name_(path),
      base_name_(stem + (has_base_of_commands ? ".1.base.aof" : ".1.base.rdb")),
      increment_name_(stem + ".1.incr.aof"),
      manifest_name_(stem + ".manifest"),
      replace_(options.replace) {
  std::error_code error;
  std::filesystem::path resolved = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  errno = error.value();
  if (errno != 0) fail_system(name_, "create");
  if (!resolved.has_filename()) resolved = resolved.parent_path();
  path_ = resolved;
  check_what_is_there(options);

  temporary_path_ = resolved.parent_path() / fmt::format(".rdbkit-{}-{:08x}", ::getpid(), std::random_device()());
  if (::mkdir(temporary_path_.c_str(), 0777) != 0) fail_system(name_, "create");
  unfinished_folder = temporary_path_.c_str();
  try {
    base_.emplace(fmt::format("{}/{}", temporary_path_, base_name_), options);
    increment_.emplace(fmt::format("{}/{}", temporary_path_, increment_name_), options);
    manifest_.emplace(fmt::format("{}/{}", temporary_path_, manifest_name_), options);
  } catch (...) {
    unfinished_folder = nullptr;
    std::filesystem::remove_all(temporary_path_, error);
    throw;
  }
}

// After a commit, this is where the folder that was replaced has gone.
AofFolder::~AofFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(temporary_path_, ignored);
  unfinished_folder = nullptr;
}

void AofFolder::check_what_is_there(const OutputFile::Options& options) const {
  std::error_code error;
  if (!std::filesystem::exists(path_, error)) return;
  const Place place{.file = name_};
  if (!std::filesystem::is_directory(path_, error))
    fail_in(place, ErrorCode::bad_argument,
            "this is a file, but the AOF would be a folder; for one file, end the name in .aof");
  for (std::filesystem::directory_iterator entry(path_, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    struct stat status {};
    const bool is_file = ::stat(entry->path().c_str(), &status) == 0 && S_ISREG(status.st_mode);
    for (const struct stat& input : options.inputs) {
      if (is_same_file(input, status))
        fail_in(place, ErrorCode::bad_argument, "the output is also an input; write to another name");
    }
    if (!is_file || !(is_manifest_name(name) || is_aof_part_name(name) || aof_folder_of(entry->path())))
      fail_in(place, ErrorCode::bad_argument, "the folder holds {}, which is no part of an AOF; name a new folder",
              in_quotes(name));
  }
  if (!replace_ && !std::filesystem::is_empty(path_, error))
    fail_in(place, ErrorCode::bad_argument, "the folder exists; --force replaces it");
}

// A server has to make new files in it.
void AofFolder::take_owner_of_files() const {
  struct stat model {};
  if (::stat(path_.c_str(), &model) == 0) {
    ::chmod(temporary_path_.c_str(), model.st_mode & 07777);
  } else if (::stat(fmt::format("{}/{}", temporary_path_, manifest_name_).c_str(), &model) != 0) {
    return;
  }
  // Where only root could give them away, the files have warned of it already.
  for (const std::string& name : {std::string("."), base_name_, increment_name_, manifest_name_})
    std::ignore = ::chown(fmt::format("{}/{}", temporary_path_, name).c_str(), model.st_uid, model.st_gid);
}

void AofFolder::commit() {
  if (base_->size() > 0) {
    manifest_->write(manifest_line(base_name_, 'b'));
    base_->commit();
  }
  manifest_->write(manifest_line(increment_name_, 'i'));
  increment_->commit();
  manifest_->commit();
  take_owner_of_files();

  // This takes the place of an empty folder too.
  if (::rename(temporary_path_.c_str(), path_.c_str()) != 0) {
    if (!replace_ || (errno != ENOTEMPTY && errno != EEXIST)) fail_system(name_, "create");
    if (::renameat2(AT_FDCWD, temporary_path_.c_str(), AT_FDCWD, path_.c_str(), RENAME_EXCHANGE) != 0)
      fail_system(name_, "replace");
  }
  const File parent(::open(std::filesystem::path(path_).parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC),
                    name_);
  ::fsync(parent.descriptor());
}

// Its files have no names until the end, so it is empty.
void AofFolder::remove_unfinished() {
  if (const char* path = unfinished_folder) ::rmdir(path);
}

}  // namespace rdbkit
