#pragma once

#include "io/stream.hpp"
#include "reshape/edit/edits.hpp"
#include "reshape/find/value_search.hpp"
#include "snapshot/encode/loss_gate.hpp"
#include "snapshot/records/data_set.hpp"
#include "snapshot/records/filter.hpp"
#include "text/palette.hpp"

namespace rdbkit {

struct DumpOptions {
  Filter filter;
  ValueQuery query;  // To show where it matches. The filter has its test.
  Edits edits;
  std::optional<std::uint64_t> most_keys;
  Warnings* warnings = &Warnings::unheard();
  std::vector<std::string> wrapping;  // Outermost first.
  bool full = false;
  Palette palette;
  unsigned threads = 1;
  std::optional<std::size_t> columns;  // Of a terminal. The preview of a string is cut to fit.
};

// Writes the records for people to read, and then their totals.
void dump(DataSet& input, Sink& sink, const DumpOptions& options, const LossCallback& on_loss);

}  // namespace rdbkit
