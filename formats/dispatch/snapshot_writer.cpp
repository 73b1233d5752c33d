#include "formats/dispatch/snapshot_writer.hpp"

#include "formats/dispatch/to_snapshot.hpp"
#include "lib/base/display.hpp"
#include "lib/snapshot/encode/dialect_encoder.hpp"

namespace rdbkit {

SnapshotJob::SnapshotJob(const Selection& selection, Sink& sink, const ConvertParams& params,
                         const Release& release)
    : source(selection),
      warnings(*params.warnings),
      plan(plan_conversion(selection.inputs(), params, release)),
      gate(sink, std::string(release.name), params.allow_loss, params.on_loss) {
  using enum LoadCheck::Output;
  const LoadCheck::Output output = plan.keeps_all_forms() ? plain_copy : snapshot;
  if (params.must_load) check.emplace(load_check_options(params, release, output, plan.writer), warnings);
}

SnapshotRecordWriter::SnapshotRecordWriter(SnapshotJob& job, std::size_t input)
    : job_(job),
      is_first_input_(input == 0),
      is_json_(job.source.inputs()[input]->is_json()),
      encoder_(job.plan, job.source.inputs()[input]->writer()),
      losses_(job.gate),
      holders_(job.first_holders) {
  if (job.check) checks_.emplace(*job.check);
}

void SnapshotRecordWriter::write(Output& out, const Record& record, RecordReader& reader) {
  if (record.kind != RecordKind::key && job_.plan.is_needless(record, reader)) return;
  ValueSource value = ValueSource::of(reader);
  bool is_last_part = true;
  if (allows_parts_) value.is_last_part = &is_last_part;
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
  if (record.kind == RecordKind::key && out.position() > start && is_json_) note_encoding(record);
  if (checks_) checks_->finish(reader, is_last_part);
  if (job_.holders != nullptr) holders_.narrow(record, encoder_.traits());
}

void SnapshotRecordWriter::write_later_part(Output& out, const Record& key, RecordReader& reader) {
  ValueSource value = ValueSource::of(reader);
  bool is_last_part = true;
  value.is_last_part = &is_last_part;
  if (checks_) value.watcher = checks_->start(key, reader);
  value.copy_to(out, nullptr);
  if (checks_) checks_->finish(reader, is_last_part);
}

// A parser's fixture asks for an encoding in order to test it.
void SnapshotRecordWriter::note_encoding(const Record& key) {
  if (!job_.check || key.encoding == Encoding::automatic || key.encoding == encoder_.encoding()) return;
  constexpr std::size_t max_keys_named = 3;
  job_.has_other_encodings = true;
  job_.warnings.add(
      {fmt::format("the value or {} does not allow the encoding that a record asks for, so it gets another",
                   job_.plan.release->name),
       "", max_keys_named},
      fmt::format("{} is {} and not {}", in_quotes(key.name, 60), name_of(encoder_.encoding()),
                  name_of(key.encoding)),
      key.offset);
}

void SnapshotRecordWriter::commit() {
  losses_.commit();
  if (checks_) checks_->commit();
  if (job_.holders != nullptr) job_.holders->narrow(holders_);
}

}  // namespace rdbkit
