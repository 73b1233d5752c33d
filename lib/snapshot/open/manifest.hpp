// The folder of an AOF from Redis 7.0 on. Its manifest names the files:
//
//   file appendonly.aof.2.base.rdb seq 2 type b        b is the base: a snapshot, or commands, or both
//   file appendonly.aof.2.incr.aof seq 2 type i        i is an increment, of commands; h is obsolete
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/fail.hpp"
#include "io/input_file.hpp"

namespace rdbkit {

struct Manifest {
  std::string base;  // Empty if there is none.
  std::vector<std::string> increments;
  // Increments in the folder that are later than all that it lists, and are not empty. A server misses them.
  std::vector<std::string> unlisted;
  std::vector<InputError> faults;  // Each stops a server. A line that cannot be used is left out.
};

// Nothing if the file is no manifest.
std::optional<Manifest> read_manifest(InputFile& file);
// By the names of the files, for a folder whose manifest is lost. Nothing if there are no such files.
std::optional<Manifest> guess_manifest(const std::string& folder);

bool is_manifest_name(std::string_view name);
// Whether it is named like a base or an increment.
bool is_aof_part_name(std::string_view name);
// The folder, if a manifest beside this file lists it.
std::optional<std::string> aof_folder_of(const std::string& path);

}  // namespace rdbkit
