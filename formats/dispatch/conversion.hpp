// From any inputs to any output format.
#pragma once

#include <functional>

#include <rdbkit/convert.hpp>

#include "formats/dispatch/data_file.hpp"
#include "lib/analysis/merge/clashes.hpp"
#include "lib/base/input_losses.hpp"
#include "lib/io/output_folder.hpp"
#include "lib/reshape/edit/edits.hpp"
#include "lib/snapshot/encode/loss_gate.hpp"
#include "lib/snapshot/records/filter.hpp"
#include "lib/snapshot/spec/settings.hpp"

namespace rdbkit {

// The options of a job, resolved.
struct ConvertParams {
  OutputFormat format = OutputFormat::jsonl;
  ConvertOptions options;  // As they were given, for those that need no resolving, such as `sort`.
  const Release* target = nullptr;
  Settings settings;
  Filter filter;
  Edits edits;
  OnConflict on_conflict = OnConflict::fail;
  LossKinds allow_loss;
  LossCallback on_loss = [](const Loss&) {};
  // Set only for --decode. It hears of the values that cannot be decoded.
  InputLosses* decoding_losses = nullptr;
  // What is written cannot be taken back, and may be going straight into a server.
  bool output_is_live = false;
  // False for a snapshot that only we will read, and that no server has to start with.
  bool must_load = true;
  bool is_for_folder = false;            // An AOF is then its base.
  OutputFolder* table_folder = nullptr;  // For Parquet by pattern, in place of the sink.
  Resources resources;
  Warnings* warnings = &Warnings::unheard();
};

struct Written {
  std::uint64_t keys = 0;
  const Release* release = nullptr;  // That it is for, if there is one.
  std::uint64_t lost_keys = 0;       // Those that it could not hold at all.
};

// Throws data_loss once `on_loss` has heard of all that the output cannot hold, unless that is allowed.
Written convert(std::span<DataFile* const> inputs, Sink& sink, const ConvertParams& params);

}  // namespace rdbkit
