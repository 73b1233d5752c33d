// The folder of an AOF from Redis 7.0 on. Its manifest names the files:
//
//   file appendonly.aof.2.base.rdb seq 2 type b        b is the base: a snapshot, or commands, or both
//   file appendonly.aof.2.incr.aof seq 2 type i        i is an increment, of commands; h is obsolete
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/fail.hpp"
#include "base/input_losses.hpp"
#include "io/input_file.hpp"

namespace rdbkit {

struct Manifest {
  // What a server would start without, and not notice.
  std::vector<InputError> oversights() const;
  // Takes the unlisted files, and leaves no fault.
  void mend();

  std::string stem;  // The server's `appendfilename`. Empty if it is not known.
  std::string base;  // Empty if there is none.
  std::vector<std::string> increments;
  // Files in the folder that are not empty: a base in place of none, and increments later than all that are listed.
  std::string unlisted_base;
  std::vector<std::string> unlisted_increments;
  std::vector<InputError> faults;  // Each stops a server. A line that cannot be used is left out.
  std::vector<std::string> mends;  // What mend() has found and done.
};

// Nothing if the file is no manifest.
std::optional<Manifest> read_manifest(InputFile& file);
// By the names of the files, for a folder whose manifest is lost. Nothing if there are no such files.
std::optional<Manifest> guess_manifest(const std::string& folder);

bool is_manifest_name(std::string_view name);
// Whether it is named like a base or an increment.
bool is_aof_part_name(std::string_view name);
// What is lost if this file is read by itself, as one of several that make up an AOF.
std::optional<InputLoss> other_files_of_aof(const std::string& path);
// The folder, if a manifest beside this file lists it.
std::optional<std::string> aof_folder_of(const std::string& path);

}  // namespace rdbkit
