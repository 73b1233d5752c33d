#include "convert/to_snapshot.hpp"

#include "snapshot/db_heading.hpp"
#include "snapshot/encoder.hpp"
#include "snapshot/hints.hpp"

namespace rdbkit {
namespace {

// The newer of two releases, if one of them loads all that the other writes.
const Release& covering(const Release& left, const Release& right) {
  if (left.loads(right.format)) return left;
  if (right.loads(left.format)) return right;
  fail(ErrorCode::bad_argument,
       "the inputs need both {} and {}, and no release loads both; choose one with --target", describe(left.format),
       describe(right.format));
}

struct Job {
  EncodeOptions encoding;
  HintPolicy hints;
  LossGate& gate;
  const Release** needed = nullptr;  // If set, it is raised to the oldest release that holds all that was written.
};

class SnapshotWriter final : public RecordWriter {
 public:
  SnapshotWriter(OrderedOutput& output, const Job& job)
      : out_(output.out()), job_(job), db_(output, select_bytes), encoder_(job.encoding), losses_(job.gate) {}

  void write(const Record& record, RecordReader& reader) override {
    if (record.kind != RecordKind::key && !job_.hints.keeps(record)) return;
    if (record.kind == RecordKind::key || record.kind == RecordKind::size_hint) db_.select(record.db);
    losses_.add(encoder_.write(out_, record, ValueSource::of(reader)), reader);
    if (job_.needed != nullptr) needed_ = &covering(*needed_, oldest_release_for(record, encoder_.traits()));
  }

  void commit() override {
    losses_.commit();
    if (job_.needed != nullptr) *job_.needed = &covering(**job_.needed, *needed_);
  }

 private:
  Output& out_;
  Job job_;
  DbHeading db_;
  Encoder encoder_;
  LossGate::Batch losses_;
  const Release* needed_ = &oldest_release_for({}, {});
};

void write_selection(const Selection& selection, Sink& sink, const ConvertOptions& options,
                     const LossCallback& on_loss, const EncodeOptions& encoding, const Release** needed = nullptr) {
  const std::span<DataFile* const> inputs = selection.inputs();
  const bool stamp = needed == nullptr && (inputs.size() > 1 || encoding.release != inputs[0]->writer());
  LossGate gate(sink, std::string(encoding.release->name), options.allow_loss, on_loss);
  SnapshotFrame frame(gate, encoding, stamp);
  selection.render_to(frame, options.resources.threads, [&](OrderedOutput& output, std::size_t input) {
    const bool has_same_data = inputs.size() == 1 && !inputs[0]->is_json() && options.filter.keeps_everything() &&
                               !options.allow_loss && !options.on_conflict;
    return std::make_unique<SnapshotWriter>(output,
                                            Job{encoding, {input == 0, !stamp, has_same_data}, gate, needed});
  });
  gate.finish();
  frame.finish();
}

bool write_if_lossless(const Selection& selection, Sink& sink, ConvertOptions options,
                       const EncodeOptions& encoding, const Release** needed) {
  options.allow_loss = true;
  bool lossless = true;
  write_selection(
      selection, sink, options, [&](const Loss&) { lossless = false; }, encoding, needed);
  return lossless;
}

// The header comes first, but only the last record settles which version is the oldest that will do. So a draft is
// written for the newest release, and then converted down.
void write_for_oldest_release(const Selection& selection, Sink& sink, const ConvertOptions& options,
                              const LossCallback& on_loss) {
  const Release* needed = &oldest_release_for({}, {});
  for (const DataFile* input : selection.inputs()) {
    if (input->writer() != nullptr) needed = &covering(*needed, *input->writer());
  }
  Spool draft(8 * mib);
  const EncodeOptions for_redis{&oldest_writer_of(newest_redis), options.settings};
  const EncodeOptions for_valkey{&oldest_writer_of(newest_valkey), options.settings};
  // A slot import, or a field expiry past 48 bits, has a place only in Valkey. A pipe allows no second try.
  const bool can_retry = selection.is_rereadable();
  if (!can_retry || !write_if_lossless(selection, draft.out(), options, for_redis, &needed)) {
    NullSink nowhere;
    if (can_retry && write_if_lossless(selection, nowhere, options, for_valkey, nullptr)) {
      return write_selection(selection, sink, options, on_loss, for_valkey);
    }
    draft.clear();
    write_selection(selection, draft.out(), options, on_loss, for_redis, &needed);
  }

  EncodeOptions encoding{needed, options.settings};
  encoding.settings.sets_thresholds = encoding.settings.sets_compression = false;  // The draft has seen to both.
  LossGate gate(sink, std::string(needed->name), options.allow_loss, on_loss);
  SnapshotFrame frame(gate, encoding, false);
  SharedOutput output{frame, ""};
  Decoder decoder(draft.read(), selection.inputs()[0]->name());
  render(decoder, output, options.resources.threads, [&](OrderedOutput& ordered) {
    return std::make_unique<SnapshotWriter>(ordered, Job{encoding, {}, gate});
  });
  gate.finish();
  frame.finish();
}

}  // namespace

const Release* release_for(std::span<DataFile* const> inputs, const Release* target) {
  if (target != nullptr) return target;
  const Release* release = inputs[0]->writer();
  for (const DataFile* input : inputs) {
    if (input->writer() == nullptr) return nullptr;
    release = &covering(*release, *input->writer());
  }
  return release;
}

void convert_to_snapshot(const Selection& selection, Sink& sink, const ConvertOptions& options,
                         const LossCallback& on_loss) {
  const Release* release = release_for(selection.inputs(), options.target);
  if (release == nullptr) return write_for_oldest_release(selection, sink, options, on_loss);
  const bool keep_as_stored = options.target == nullptr && selection.inputs().size() == 1;
  write_selection(selection, sink, options, on_loss, {release, options.settings, keep_as_stored});
}

}  // namespace rdbkit
