#pragma once

#include "lib/analysis/repair/repair.hpp"
#include "tools/jobs/destination.hpp"
#include "tools/jobs/inputs.hpp"

namespace rdbkit {

struct RepairRequest : InputRequest {
  OutputChoice output;
  std::optional<OutputFormat> to;
  bool partial = false;
  bool keep_unknown = false;
};

struct RepairResult {
  RepairReport report;
  OutputFormat format = OutputFormat::rdb;
  bool is_folder = false;
  std::string aof_name;  // The `appendfilename` of the server that an AOF is for.
};

RepairResult run_repair(RepairRequest request);

}  // namespace rdbkit
