#pragma once

#include "io/stream.hpp"
#include "snapshot/records/filter.hpp"
#include "snapshot/records/record_reader.hpp"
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
void dump(RecordReader& reader, Sink& sink, const DumpOptions& options);

}  // namespace rdbkit
