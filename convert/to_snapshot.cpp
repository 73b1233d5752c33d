#include "convert/to_snapshot.hpp"

#include <algorithm>

#include "snapshot/encode/dialect_encoder.hpp"
#include "snapshot/encode/encoder.hpp"
#include "snapshot/encode/load_check.hpp"
#include "snapshot/records/render.hpp"

namespace rdbkit {
namespace {

struct Job {
  const OutputPlan& plan;
  bool is_first_input;
  LossGate& gate;
  LoadCheck* check;  // Null for a plain copy, which passes on what its input has.
  Holders* holders;  // If set, it is narrowed to the releases that hold all that was read.
};

class SnapshotWriter final : public RecordWriter {
 public:
  SnapshotWriter(OrderedOutput& output, const Job& job, const Holders& holders)
      : out_(output.out()),
        job_(job),
        db_(output, select_bytes),
        encoder_(job.plan),
        losses_(job.gate),
        holders_(holders) {
    if (job.check != nullptr) checks_.emplace(*job.check);
  }

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind != RecordKind::key && !job_.plan.keeps(record, job_.is_first_input)) return;
    if (record.kind == RecordKind::key || record.kind == RecordKind::size_hint) db_.select(record.db);
    ValueSource value = ValueSource::of(reader);
    if (checks_) value.watcher = checks_->start(record, reader);
    // A value that a filter has edited stays in the dialect of its file.
    if (value.stored == nullptr && job_.plan.keeps_dialect && record.format == dialect_format &&
        reader.may_have_element_expiries()) {
      value.ready = with_dialect_expiries(reader.dialect(), record.type,
                                          [&](ValueVisitor& visitor) { reader.preview_value(visitor); });
    }
    losses_.add(encoder_.write(out_, record, value), reader);
    if (checks_) checks_->finish(reader);
    if (job_.holders != nullptr) holders_.narrow(record, encoder_.traits());
  }

  void commit() override {
    losses_.commit();
    if (checks_) checks_->commit();
    if (job_.holders != nullptr) job_.holders->narrow(holders_);
  }

 private:
  Output& out_;
  Job job_;
  DbHeading db_;
  Encoder encoder_;
  LossGate::Batch losses_;
  Holders holders_;
  std::optional<LoadCheck::Batch> checks_;
};

void write_selection(const Selection& selection, Sink& sink, const ConvertOptions& options, const Release& release,
                     const LossCallback& on_loss, Holders* holders = nullptr) {
  const OutputPlan plan = plan_conversion(selection.inputs(), options, release);
  LossGate gate(sink, std::string(release.name), options.allow_loss, on_loss);
  SnapshotFrame frame(gate, plan);
  LoadCheck check({release, options.target != nullptr, false, options.resources.memory}, *options.warnings);
  const bool must_load = options.must_load && !plan.keeps_all_forms();
  const Holders first_holders = holders != nullptr ? *holders : Holders();
  const auto make_writer = [&](OrderedOutput& output, std::size_t input) {
    return std::make_unique<SnapshotWriter>(
        output, Job{plan, input == 0, gate, must_load ? &check : nullptr, holders}, first_holders);
  };
  selection.render_to(frame, options.resources.threads, make_writer,
                      must_load ? Selection::Repeats::refuse : Selection::Repeats::pass_on);
  gate.finish();
  frame.finish();
}

// The header comes first, but only the last record settles which release is the oldest that will do. So a draft is
// written for the likeliest one, and the input is read again if that falls short.
void write_for_oldest_release(const Selection& selection, Sink& sink, const ConvertOptions& options,
                              const LossCallback& on_loss) {
  Holders holders(newest_writer_of(selection.inputs()));
  for (DataFile* input : selection.inputs()) input->make_rereadable();
  const Release& likeliest = holders.oldest();
  ConvertOptions draft_options = options;
  draft_options.allow_loss = true;
  bool is_lossless = true;
  Spool draft(8 * mib);
  write_selection(
      selection, draft.out(), draft_options, likeliest, [&](const Loss&) { is_lossless = false; }, &holders);
  if (is_lossless && &holders.oldest() == &likeliest) return draft.copy_to(sink);
  draft.clear();
  write_selection(selection, sink, options, holders.oldest(), on_loss);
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

OutputPlan plan_conversion(std::span<DataFile* const> inputs, const ConvertOptions& options,
                           const Release& release) {
  using Origin = OutputRequest::Origin;
  const Origin only_origin = inputs[0]->is_json() ? Origin::records : Origin::snapshot;
  return plan_output(
      {.release = &release,
       .is_target = options.target != nullptr,
       .settings = options.settings,
       .origin = inputs.size() > 1 ? Origin::merge : only_origin,
       .writer = inputs[0]->writer(),
       .changes_data = !options.filter.keeps_everything() || options.allow_loss || options.on_conflict});
}

void convert_to_snapshot(const Selection& selection, Sink& sink, const ConvertOptions& options,
                         const LossCallback& on_loss) {
  const Release* release = release_for(selection.inputs(), options.target);
  if (release != nullptr) {
    write_selection(selection, sink, options, *release, on_loss);
  } else {
    write_for_oldest_release(selection, sink, options, on_loss);
  }
}

}  // namespace rdbkit
