#pragma once

#include <sys/stat.h>

#include "lib/base/input_losses.hpp"
#include "lib/client/pacer.hpp"
#include "lib/client/server_facts.hpp"
#include "lib/io/file.hpp"
#include "lib/io/input_file.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

// How a job reads the servers among its inputs.
struct FetchOptions {
  const InputOptions& input;
  // The job's other inputs, which a server on this machine must not be made to overwrite.
  std::vector<struct stat> other_inputs;
  bool has_input_named_dump = false;
  Resources resources;
  ProgressCallback progress;
  Warnings& warnings;
  InputLosses& losses;
  const Filter& filter;  // A scan need not read what this leaves out.
  Pacer& pacer;
  // If set, it takes the place of SYNC.
  std::function<File(std::unique_ptr<Connection>, const FetchOptions&)> take_snapshot;
};

}  // namespace rdbkit
