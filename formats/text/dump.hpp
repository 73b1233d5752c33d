#pragma once

#include <span>

#include "formats/text/palette.hpp"
#include "lib/io/stream.hpp"
#include "lib/reshape/edit/edits.hpp"
#include "lib/reshape/find/value_search.hpp"
#include "lib/snapshot/encode/loss_gate.hpp"
#include "lib/snapshot/open/snapshot_file.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/records/scan.hpp"

namespace rdbkit {

struct DumpOptions {
  Filter filter;
  ValueQuery query;  // To show where it matches. The filter has its test.
  Edits edits;
  std::optional<std::uint64_t> max_keys;
  Warnings* warnings = &Warnings::unheard();
  InputLosses* losses = nullptr;  // It hears of the values that cannot be decoded.
  bool full = false;
  bool raw = false;
  Palette palette;
  Resources resources;
  std::optional<std::size_t> columns;  // Of a terminal. The preview of a string is cut to fit.
};

// Writes the records for people to read, file by file, and then their totals. Throws if two files have the same key.
void dump(std::span<SnapshotFile* const> inputs, Sink& sink, const DumpOptions& options,
          const LossCallback& on_loss);

}  // namespace rdbkit
