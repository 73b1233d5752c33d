// The snapshot of one server, taken so that the server comes to no harm.
#pragma once

#include <sys/stat.h>

#include "lib/base/input_losses.hpp"
#include "lib/client/server_facts.hpp"
#include "lib/io/file.hpp"
#include "lib/io/input_file.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

struct FetchOptions {
  const InputOptions& input;
  // The job's other inputs, which a server on this machine must not be made to overwrite.
  std::vector<struct stat> other_inputs;
  bool has_input_named_dump = false;
  Resources resources;
  ProgressCallback progress;
  Warnings& warnings;
  InputLosses& losses;
};

// Asks the server to keep off its disk. Throws if it would save over its dump.rdb all the same, without consent.
void prepare_transfer(Connection& server, const ServerFacts& facts, const FetchOptions& options);

// It calls that first. The result has all the writes from before `facts` were asked for. The connection is of no
// use afterwards.
File fetch_from(Connection& server, const ServerFacts& facts, const FetchOptions& options,
                const ProgressCallback& progress);

}  // namespace rdbkit
