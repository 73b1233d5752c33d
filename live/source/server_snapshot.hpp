// A running server, or a whole cluster, as one snapshot in a temporary file.
#pragma once

#include <sys/stat.h>

#include "base/warnings.hpp"
#include "io/file.hpp"
#include "io/input_file.hpp"
#include "live/client/channel.hpp"
#include "snapshot/records/scan.hpp"

namespace rdbkit {

struct FetchOptions {
  ClientOptions client;
  // The job's other inputs, which a server on this machine must not be made to overwrite.
  std::vector<struct stat> other_inputs;
  bool has_input_named_dump = false;
  bool tries_newer = false;
  Resources resources;
  ProgressCallback progress;
  Warnings* warnings = &Warnings::unheard();
};

// It has only the database that the URL names, if that names one.
File fetch_snapshot(const ServerUrl& url, const FetchOptions& options);

}  // namespace rdbkit
