#pragma once

#include "io/stream.hpp"
#include "snapshot/records/data_set.hpp"
#include "snapshot/records/filter.hpp"
#include "text/palette.hpp"

namespace rdbkit {

struct DumpOptions {
  Filter filter;
  std::vector<std::string> wrapping;  // Outermost first.
  bool full = false;
  Palette palette;
  unsigned threads = 1;
};

// Writes the records for people to read, and then their totals.
void dump(DataSet& input, Sink& sink, const DumpOptions& options);

}  // namespace rdbkit
