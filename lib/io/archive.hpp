// A tar or zip archive, unpacked. Its members lie one after another in one temporary file that has no name, so the
// name of a member is only ever a key to look it up by.
#pragma once

#include <exception>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "lib/io/input_file.hpp"

namespace rdbkit {

enum class ArchiveFormat { tar, zip };

std::string_view name_of(ArchiveFormat format);
// By the start alone, since a snapshot may end with a value that is a zip.
std::optional<ArchiveFormat> archive_format_of(std::string_view opening);

// What has been unpacked from one file. An archive within an archive counts towards the limits of the outermost.
struct ArchiveUsage {
  std::uint64_t packed_bytes = 0;
  std::uint64_t unpacked_bytes = 0;
  std::uint64_t members = 0;
  std::uint64_t name_bytes = 0;
};

struct ArchiveMember {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;
  std::string why_unreadable;  // Empty if it can be read.
};

struct Archive {
  // A name has no "." or "..", and no slash at either end. The top folder is "".
  bool has_folder(const std::string& name) const;
  // The files and folders directly in it, without the folder's own name.
  std::vector<std::string> names_in(const std::string& folder) const;

  std::shared_ptr<File> store;
  std::map<std::string, ArchiveMember> members;  // Only files. A folder is there if a file is in it.
  std::exception_ptr damage;                     // The first. The members are then those that could be had.
};

// A path as a name in an archive.
std::string member_name(std::string_view path);

// Throws bad_argument past a limit, which docs/limits.md states. `is_outermost` is false for a member of another.
Archive unpack_archive(InputFile& file, ArchiveFormat format, ArchiveUsage& usage, bool is_outermost);

}  // namespace rdbkit
