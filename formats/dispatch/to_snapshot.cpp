#include "formats/dispatch/to_snapshot.hpp"

#include <algorithm>

#include "formats/dispatch/output_formats.hpp"
#include "formats/dispatch/snapshot_writer.hpp"

namespace rdbkit {
namespace {

class SnapshotWriter final : public RecordWriter {
 public:
  SnapshotWriter(OrderedOutput& output, SnapshotFrame& frame, SnapshotJob& job, std::size_t input)
      : out_(output.out()), frame_(frame), db_(output, select_bytes), records_(job, input) {
    records_.allow_parts();
  }

  void write(const Record& record, RecordReader& reader) override {
    if (reader.part() != ValuePart::first) return records_.write_later_part(out_, record, reader);
    if (!records_.keeps(record)) return;
    if (record.kind == RecordKind::key || record.kind == RecordKind::size_hint) db_.select(record.db);
    records_.write(out_, record, reader);
  }
  void end_batch() override {
    if (!out_.buffered().empty()) checksum_.emplace(out_.buffered());
  }
  void commit() override {
    records_.commit();
    if (checksum_) frame_.expect(out_.buffered(), *checksum_);
    checksum_.reset();
  }

 private:
  Output& out_;
  SnapshotFrame& frame_;
  DbHeading db_;
  SnapshotRecordWriter records_;
  std::optional<Crc64Piece> checksum_;  // Of the batch's output, taken while it holds up no other worker.
};

// Returns whether each key has the encoding that it asks for.
bool write_selection(const Selection& selection, Sink& sink, const ConvertParams& params, const Release& release,
                     Holders* holders = nullptr) {
  SnapshotJob job(selection, sink, params, release);
  job.holders = holders;
  if (holders != nullptr) job.first_holders = *holders;
  SnapshotFrame frame(job.gate, job.plan);
  const auto make_writer = [&](OrderedOutput& output, std::size_t input) {
    return std::make_unique<SnapshotWriter>(output, frame, job, input);
  };
  selection.render_to(frame, params.resources.threads, make_writer);
  job.gate.finish();
  frame.finish();
  return !job.has_other_encodings;
}

// Narrows the holders. False if the draft, which is for the oldest of them as they were, lacks something.
bool write_draft(const Selection& selection, Sink& draft, ConvertParams params, Holders& holders) {
  for (DataFile* input : selection.inputs()) input->make_rereadable();
  params.allow_loss = true;
  params.warnings = &Warnings::unheard();
  bool is_lossless = true;
  params.on_loss = [&](const Loss&) { is_lossless = false; };
  const bool has_all_encodings = write_selection(selection, draft, params, holders.oldest(), &holders);
  return is_lossless && has_all_encodings;
}

// The header comes first, but only the last record settles which release is the oldest that will do. So a draft is
// written for the likeliest one, and the input is read again if that falls short.
const Release& write_for_oldest_release(const Selection& selection, Sink& sink, const ConvertParams& params) {
  Holders holders(newest_writer_of(selection.inputs()));
  const Release& likeliest = holders.oldest();
  Spool draft(8 * mib);
  if (write_draft(selection, draft.out(), params, holders) && &holders.oldest() == &likeliest) {
    draft.copy_to(sink);
    return likeliest;
  }
  draft.clear();
  write_selection(selection, sink, params, holders.oldest());
  return holders.oldest();
}

}  // namespace

const Release* newest_writer_of(std::span<DataFile* const> inputs) {
  const Release* newest = nullptr;
  for (const DataFile* input : inputs) {
    const Release* writer = input->writer();
    if (writer == nullptr) continue;
    if (newest == nullptr || !newest->loads(writer->format)) {
      if (newest != nullptr && !writer->loads(newest->format)) {
        fail(ErrorCode::bad_argument,
             "the inputs are {} and {}, and no release loads both; choose one with --target",
             describe(newest->format), describe(writer->format));
      }
      newest = writer;
    } else if (writer->loads(newest->format)) {
      newest = &later_of(*newest, *writer);
    }
  }
  return newest;
}

const Release* release_for(std::span<DataFile* const> inputs, const Release* target) {
  if (target != nullptr) return target;
  const bool has_json = std::any_of(inputs.begin(), inputs.end(), std::mem_fn(&DataFile::is_json));
  return has_json ? nullptr : newest_writer_of(inputs);
}

const Release& release_that_holds(const Selection& selection, const ConvertParams& params) {
  if (const Release* release = release_for(selection.inputs(), params.target)) return *release;
  Holders holders(newest_writer_of(selection.inputs()));
  NullSink nowhere;
  write_draft(selection, nowhere, params, holders);
  return holders.oldest();
}

OutputPlan plan_conversion(std::span<DataFile* const> inputs, const ConvertParams& params, const Release& release) {
  using Origin = OutputRequest::Origin;
  const Origin only_origin = inputs[0]->is_json() ? Origin::records : Origin::snapshot;
  // Masking leaves nothing of the input's own form, not even the aux fields that tell its dialect.
  const bool is_made_anew = inputs.size() > 1 || (params.edits.options.mask && !inputs[0]->is_json());
  const bool changes_keys =
      !params.filter.keeps_everything() || !params.edits.changes_nothing() || params.options.shards;
  return plan_output(
      {.release = &release,
       .is_target = params.target != nullptr,
       .settings = params.settings,
       .origin = is_made_anew ? Origin::merge : only_origin,
       .writer = inputs[0]->writer(),
       .changes_data = changes_keys || params.allow_loss.any() || params.on_conflict != OnConflict::fail});
}

LoadCheck::Options load_check_options(const ConvertParams& params, const Release& release, LoadCheck::Output output,
                                      const Release* writer) {
  const bool is_split_by_slot = params.options.shards || !params.options.filter.slots.empty();
  return {.release = release,
          .writer = writer,
          .output = output,
          .is_target = params.target != nullptr,
          .is_for_cluster = is_split_by_slot && spec_of(params.format).is_for_a_server(),
          .settings = params.settings,
          .resources = params.resources};
}

const Release* convert_to_snapshot(const Selection& selection, Sink& sink, const ConvertParams& params) {
  const Release* release = release_for(selection.inputs(), params.target);
  if (release == nullptr) return &write_for_oldest_release(selection, sink, params);
  write_selection(selection, sink, params, *release);
  return release;
}

// A snapshot by itself is an AOF, from Redis 4.0 on.
const Release* convert_to_aof(const Selection& selection, Sink& sink, const ConvertParams& params) {
  const Release* release = release_for(selection.inputs(), params.target);
  if (params.is_for_folder || release == nullptr || release->has(Feature::aof_preambles))
    return convert_to_snapshot(selection, sink, params);
  return convert_to_commands(selection, sink, params);
}

}  // namespace rdbkit
