// The files and folders that inputs are read from. An archive is a folder here, so a path can lead into one:
//
//   backup.tar.gz/data/dump.rdb          /dev/stdin/data/dump.rdb, for an archive that comes as "-"
#pragma once

#include <exception>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "lib/io/archive.hpp"
#include "lib/io/input_file.hpp"
#include "lib/snapshot/open/wrapping.hpp"

namespace rdbkit {

// A file with its compression taken off.
struct UnwrappedFile {
  std::unique_ptr<InputFile> file;
  Wrapping wrapping;  // With the archives that it lies in.
};

// Several threads may call its const functions, which see only the archives that have been entered.
class InputTree {
 public:
  enum class Archives { entered, left_closed };

  // The callback hears of the unpacking.
  explicit InputTree(ProgressCallback progress = {}, Archives archives = Archives::entered)
      : progress_(std::move(progress)), enters_archives_(archives == Archives::entered) {}

  // Unpacks the archives that the path leads through or names, unless that has been done. It returns is_folder().
  bool enter(const std::string& path);

  bool is_folder(const std::string& path) const;
  // A regular file, or a member of an archive.
  bool is_file(const std::string& path) const;
  bool is_archive(const std::string& path) const { return archives_.contains(path); }
  // Whether it is an archive, or lies in one.
  bool is_archived(const std::string& path) const { return locate(path).has_value(); }
  // Whether one of those archives is damaged, and how.
  bool is_damaged(const std::string& path) const { return damage_of(path) != nullptr; }
  std::exception_ptr damage_of(const std::string& path) const;
  // The paths of what is directly in it, in order. Throws if it cannot be read.
  std::vector<std::string> list(const std::string& folder) const;
  // For a member it is that of the outermost archive.
  std::optional<struct stat> status(const std::string& path) const;

  UnwrappedFile open(const std::string& path, ProgressCallback progress = {}) const;
  // The same for a path that may be a pipe, of which enter() has read the start.
  UnwrappedFile take(const std::string& path, ProgressCallback progress);

 private:
  struct EnteredArchive {
    Archive archive;
    Wrapping wrapping;
    struct stat status {};
    std::shared_ptr<ArchiveUsage> usage;
    int nesting = 0;
  };
  struct Location {
    const EnteredArchive* entered;
    std::string member;
  };
  struct StartedPipe {
    UnwrappedFile unwrapped;
    std::exception_ptr failure;
  };

  // In the innermost archive.
  std::optional<Location> locate(const std::string& path) const;
  UnwrappedFile open_as_stored(const std::string& path) const;
  void unpack_if_archive(const std::string& path);
  void unpack(const std::string& path, UnwrappedFile unwrapped, ArchiveFormat format);

  ProgressCallback progress_;
  bool enters_archives_;
  std::map<std::string, EnteredArchive, std::less<>> archives_;
  std::set<std::string> examined_;
  std::map<std::string, StartedPipe> pipes_;
};

// Of the file on disk that a path names, or of the archive that it leads into. Nothing is opened.
std::optional<struct stat> status_on_disk(const std::string& path);

}  // namespace rdbkit
