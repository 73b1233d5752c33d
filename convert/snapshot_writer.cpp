#include "convert/snapshot_writer.hpp"

#include "convert/to_snapshot.hpp"
#include "snapshot/encode/dialect_encoder.hpp"

namespace rdbkit {

SnapshotJob::SnapshotJob(const Selection& selection, Sink& sink, const ConvertParams& options,
                         const Release& release, const LossCallback& on_loss)
    : source(selection),
      plan(plan_conversion(selection.inputs(), options, release)),
      gate(sink, std::string(release.name), options.allow_loss, on_loss) {
  if (options.must_load && !plan.keeps_all_forms())
    check.emplace(LoadCheck::Options{release, options.target != nullptr, false, options.resources.memory},
                  *options.warnings);
}

SnapshotRecordWriter::SnapshotRecordWriter(SnapshotJob& job, std::size_t input)
    : job_(job), is_first_input_(input == 0), encoder_(job.plan), losses_(job.gate), holders_(job.first_holders) {
  if (job.check) checks_.emplace(*job.check);
}

void SnapshotRecordWriter::write(Output& out, const Record& record, RecordReader& reader) {
  ValueSource value = ValueSource::of(reader);
  value.may_stop_after_part = allows_parts_;
  if (checks_) value.watcher = checks_->start(record, reader);
  // A value that has been edited stays in the dialect of its file.
  if (value.stored == nullptr && job_.plan.keeps_dialect && record.format == dialect_format &&
      reader.may_have_element_expiries()) {
    value.ready = with_dialect_expiries(reader.dialect(), record.type,
                                        [&](ValueVisitor& visitor) { reader.preview_value(visitor); });
  }
  const std::uint64_t start = out.position();
  losses_.add(encoder_.write(out, record, value), reader);
  if (record.kind == RecordKind::key && out.position() == start) job_.source.note_lost_key();
  if (checks_) checks_->finish(reader);
  if (job_.holders != nullptr) holders_.narrow(record, encoder_.traits());
}

void SnapshotRecordWriter::commit() {
  losses_.commit();
  if (checks_) checks_->commit();
  if (job_.holders != nullptr) job_.holders->narrow(holders_);
}

}  // namespace rdbkit
