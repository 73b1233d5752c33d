#include "convert/to_snapshot.hpp"

#include <algorithm>

#include "convert/snapshot_writer.hpp"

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
bool write_selection(const Selection& selection, Sink& sink, const ConvertParams& options, const Release& release,
                     const LossCallback& on_loss, Holders* holders = nullptr) {
  SnapshotJob job(selection, sink, options, release, on_loss);
  job.holders = holders;
  if (holders != nullptr) job.first_holders = *holders;
  SnapshotFrame frame(job.gate, job.plan);
  const auto make_writer = [&](OrderedOutput& output, std::size_t input) {
    return std::make_unique<SnapshotWriter>(output, frame, job, input);
  };
  selection.render_to(frame, options.resources.threads, make_writer);
  job.gate.finish();
  frame.finish();
  return !job.has_other_encodings;
}

// Narrows the holders. False if the draft, which is for the oldest of them as they were, lacks something.
bool write_draft(const Selection& selection, Sink& draft, ConvertParams options, Holders& holders) {
  for (DataFile* input : selection.inputs()) input->make_rereadable();
  options.allow_loss = true;
  options.warnings = &Warnings::unheard();
  bool is_lossless = true;
  const bool has_all_encodings = write_selection(
      selection, draft, options, holders.oldest(), [&](const Loss&) { is_lossless = false; }, &holders);
  return is_lossless && has_all_encodings;
}

// The header comes first, but only the last record settles which release is the oldest that will do. So a draft is
// written for the likeliest one, and the input is read again if that falls short.
const Release& write_for_oldest_release(const Selection& selection, Sink& sink, const ConvertParams& options,
                                        const LossCallback& on_loss) {
  Holders holders(newest_writer_of(selection.inputs()));
  const Release& likeliest = holders.oldest();
  Spool draft(8 * mib);
  if (write_draft(selection, draft.out(), options, holders) && &holders.oldest() == &likeliest) {
    draft.copy_to(sink);
    return likeliest;
  }
  draft.clear();
  write_selection(selection, sink, options, holders.oldest(), on_loss);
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

const Release& release_that_holds(const Selection& selection, const ConvertParams& options) {
  if (const Release* release = release_for(selection.inputs(), options.target)) return *release;
  Holders holders(newest_writer_of(selection.inputs()));
  NullSink nowhere;
  write_draft(selection, nowhere, options, holders);
  return holders.oldest();
}

OutputPlan plan_conversion(std::span<DataFile* const> inputs, const ConvertParams& options,
                           const Release& release) {
  using Origin = OutputRequest::Origin;
  const Origin only_origin = inputs[0]->is_json() ? Origin::records : Origin::snapshot;
  // Masking leaves nothing of the input's own form, not even the aux fields that tell its dialect.
  const bool is_made_anew = inputs.size() > 1 || (options.edits.options.mask && !inputs[0]->is_json());
  const bool changes_keys =
      !options.filter.keeps_everything() || !options.edits.changes_nothing() || options.is_for_shards;
  return plan_output({.release = &release,
                      .is_target = options.target != nullptr,
                      .settings = options.settings,
                      .origin = is_made_anew ? Origin::merge : only_origin,
                      .writer = inputs[0]->writer(),
                      .changes_data = changes_keys || options.allow_loss.any() || options.on_conflict});
}

LoadCheck::Options load_check_options(const ConvertParams& options, const Release& release,
                                      LoadCheck::Output output, const Release* writer) {
  return {.release = release,
          .writer = writer,
          .output = output,
          .is_target = options.target != nullptr,
          .is_for_cluster = options.is_for_cluster,
          .settings = options.settings,
          .resources = options.resources};
}

const Release& convert_to_snapshot(const Selection& selection, Sink& sink, const ConvertParams& options,
                                   const LossCallback& on_loss) {
  const Release* release = release_for(selection.inputs(), options.target);
  if (release == nullptr) return write_for_oldest_release(selection, sink, options, on_loss);
  write_selection(selection, sink, options, *release, on_loss);
  return *release;
}

}  // namespace rdbkit
