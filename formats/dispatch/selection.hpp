#pragma once

#include <atomic>

#include "formats/dispatch/conversion.hpp"
#include "lib/reshape/edit/reshaped_inputs.hpp"
#include "lib/snapshot/records/render.hpp"

namespace rdbkit {

// The records that a conversion takes from its inputs, after the filters, the edits and --on-conflict.
class Selection {
 public:
  // Several inputs are read once here, so that a clash is known before anything is written.
  // `format` is for a job that names none, and does what that format would.
  Selection(std::span<DataFile* const> inputs, const ConvertParams& params,
            std::optional<OutputFormat> format = {});

  std::span<DataFile* const> inputs() const { return inputs_; }
  // For a survey. They may still have keys that --on-conflict leaves out.
  std::span<DataSet* const> data_sets() const { return reshaped_.all(); }
  FilteredData::Counts counts() const { return reshaped_.counts(); }

  // What is done about a key that one input has twice.
  enum class Repeats { refuse, are_ruled_out };
  // Gives the records of each input in turn to the writers that make_writer(output, index of the input) makes.
  using Factory = std::function<std::unique_ptr<RecordWriter>(OrderedOutput&, std::size_t)>;
  void render_to(Sink& sink, unsigned threads, const Factory& make_writer, Repeats repeats = Repeats::refuse) const;

  // For a writer that could not write a key at all. From any thread.
  void note_lost_key() const { ++lost_keys_; }
  // Of the latest render_to().
  std::uint64_t written_keys() const { return given_keys_ - lost_keys_; }
  std::uint64_t lost_keys() const { return lost_keys_; }

 private:
  bool may_break_rules() const;
  void render_moved(SharedOutput& output, std::vector<std::uint64_t> MergeNotes::*moved,
                    const Factory& make_writer) const;

  std::span<DataFile* const> inputs_;
  const ConvertParams& params_;
  OutputFormat format_;
  bool clashes_are_resolved_;
  std::vector<MergeNotes> notes_;
  ReshapedInputs reshaped_;
  mutable std::uint64_t given_keys_ = 0;
  mutable std::atomic<std::uint64_t> lost_keys_ = 0;
};

}  // namespace rdbkit
