#include "convert/to_snapshot.hpp"

#include "snapshot/encode/encoder.hpp"
#include "snapshot/records/render.hpp"

namespace rdbkit {
namespace {

struct Job {
  const OutputPlan& plan;
  bool is_first_input;
  LossGate& gate;
  Holders* holders;  // If set, it is narrowed to the releases that hold all that was read.
};

class SnapshotWriter final : public RecordWriter {
 public:
  SnapshotWriter(OrderedOutput& output, const Job& job)
      : out_(output.out()), job_(job), db_(output, select_bytes), encoder_(job.plan), losses_(job.gate) {}

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind != RecordKind::key && !job_.plan.keeps(record, job_.is_first_input)) return;
    if (record.kind == RecordKind::key || record.kind == RecordKind::size_hint) db_.select(record.db);
    losses_.add(encoder_.write(out_, record, ValueSource::of(reader)), reader);
    if (job_.holders != nullptr) holders_.narrow(record, encoder_.traits());
  }

  void commit() override {
    losses_.commit();
    if (job_.holders != nullptr) job_.holders->narrow(holders_);
  }

 private:
  Output& out_;
  Job job_;
  DbHeading db_;
  Encoder encoder_;
  LossGate::Batch losses_;
  Holders holders_;
};

void write_selection(const Selection& selection, Sink& sink, const ConvertOptions& options, const Release& release,
                     const LossCallback& on_loss, Holders* holders = nullptr) {
  const OutputPlan plan = plan_conversion(selection.inputs(), options, release);
  LossGate gate(sink, std::string(release.name), options.allow_loss, on_loss);
  SnapshotFrame frame(gate, plan);
  selection.render_to(frame, options.resources.threads, [&](OrderedOutput& output, std::size_t input) {
    return std::make_unique<SnapshotWriter>(output, Job{plan, input == 0, gate, holders});
  });
  gate.finish();
  frame.finish();
}

// The header comes first, but only the last record settles which release is the oldest that will do. So a draft is
// written for the likeliest one, and the input is read again if that falls short.
void write_for_oldest_release(const Selection& selection, Sink& sink, const ConvertOptions& options,
                              const LossCallback& on_loss) {
  Holders holders;
  for (DataFile* input : selection.inputs()) {
    input->make_rereadable();
    if (input->writer() != nullptr) holders.narrow(input->writer()->format);
  }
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

const Release* release_for(std::span<DataFile* const> inputs, const Release* target) {
  if (target != nullptr) return target;
  const Release* release = inputs[0]->writer();
  for (const DataFile* input : inputs) {
    const Release* writer = input->writer();
    if (writer == nullptr) return nullptr;
    if (release->loads(writer->format)) continue;
    if (!writer->loads(release->format)) {
      fail(ErrorCode::bad_argument, "the inputs are {} and {}, and no release loads both; choose one with --target",
           describe(release->format), describe(writer->format));
    }
    release = writer;
  }
  return release;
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
