// The folder of an AOF from Redis 7.0 on. Its manifest names the files:
//
//   file appendonly.aof.2.base.rdb seq 2 type b        b is the base: a snapshot, or commands, or both
//   file appendonly.aof.2.incr.aof seq 2 type i        i is an increment, of commands; h is obsolete
//
// A file that has been compressed since is found under its name with the new suffix.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/base/fail.hpp"
#include "lib/base/input_losses.hpp"
#include "lib/snapshot/open/file_names.hpp"
#include "lib/snapshot/open/input_tree.hpp"

namespace rdbkit {

// A base or an increment that is in the folder, whether or not the manifest lists it.
struct AofPart {
  std::string path;
  std::uint64_t sequence = 0;
  bool is_base = false;
  bool is_listed = false;
  bool is_obsolete = false;
  bool is_empty = false;
};

struct Manifest {
  // What a server would start without, and not notice.
  std::vector<InputError> oversights() const;

  std::string stem;  // The server's `appendfilename`. Empty if it is not known.
  std::string base;  // Empty if there is none.
  std::vector<std::string> increments;
  // Files in the folder that are not empty: a base in place of none, and increments later than all that are listed.
  std::string unlisted_base;
  std::vector<std::string> unlisted_increments;
  bool has_emptied_base = false;
  std::vector<InputError> faults;  // Each stops a server. A line that cannot be used is left out.
  std::vector<std::string> mends;  // What mend_manifest() has found and done.

  std::vector<AofPart> parts;  // By rising sequence.
  // The sequences of the files that it lists, whether or not they are there.
  std::optional<std::uint64_t> listed_base;
  std::vector<std::uint64_t> listed_increments;
  bool has_unusable_line = false;
};

// Nothing if the file is no manifest.
std::optional<Manifest> read_manifest(const InputTree& tree, InputFile& file);
// By the names of the files, for a folder whose manifest is lost. Nothing if there are no such files.
std::optional<Manifest> guess_manifest(const InputTree& tree, const std::string& folder);

// What is lost if this file is read by itself, as one of several that make up an AOF.
std::optional<InputLoss> other_files_of_aof(const std::string& path);
// The folder, if a manifest beside this file lists it.
std::optional<std::string> aof_folder_of(const InputTree& tree, const std::string& path);
// The same, without unpacking. In an archive, a file that is named like a base or an increment is taken to be one.
std::optional<std::string> aof_folder_of(const std::string& path);

}  // namespace rdbkit
