#include "tools/jobs/repair.hpp"

#include "lib/base/fail.hpp"
#include "lib/keyspace/analysis/repair_aof.hpp"

namespace rdbkit {
namespace {

RepairReport repair_to(Destination& out, SnapshotFile& file, const RepairRequest& request, const Inputs& inputs,
                       Messages& messages) {
  const bool writes_aof = request.to == OutputFormat::aof;
  const bool copies_commands = file.is_aof() && writes_aof && !request.target;
  if (request.keep_unknown && !copies_commands)
    fail(ErrorCode::bad_argument, "--keep-unknown is for writing an AOF from an AOF, without --target");

  const RepairOptions options{inputs.params().target, request.allow_loss, request.partial, inputs.resources()};
  const AofRepairOptions aof{inputs.aof(), copies_commands ? &out.commands() : nullptr, request.keep_unknown,
                             &messages.warnings()};
  const LossCallback& on_loss = inputs.params().on_loss;
  RepairReport report = file.is_aof() ? repair_aof(file, out.sink(), options, aof, on_loss)
                                      : repair(file, out.sink(), options, on_loss);
  if (!file.manifest() && !request.input.snapshot_alone && other_files_of_aof(file.name()))
    report.left_behind.push_back("the other files of the AOF that " + file.name() + " is a part of");
  if (writes_aof && !copies_commands && !out.is_folder()) check_starts_on_preamble(*report.written_for);
  out.check_is_read_by(report.written_for);
  return report;
}

}  // namespace

RepairResult run_repair(RepairRequest request) {
  Messages messages(request.run.on_message);
  Inputs inputs(request, messages);
  const Release* target = inputs.params().target;

  OutputChoice& output = request.output;
  output.has_given_format = request.to.has_value();
  output.warnings = &messages.warnings();
  const OutputFormat named = snapshot_format_of_name(output.path);
  const OutputFormat format = request.to.value_or(named);
  request.to = format;
  Destination::check_early(output, format, target, inputs.statuses());

  ReadingOptions reading = inputs.reading();
  reading.mends_manifest = true;
  reading.on_trailer = [](const Trailer&) {};  // The report has that.
  const std::unique_ptr<DataFile> file = inputs.open_as_stored(request.paths.front(), reading);
  check_standard_output_is_no_input(file->sources());
  Destination out(output, format, target, file->sources(), file.get());
  if (!out.is_folder()) refuse_terminal(*out.file());
  RepairReport report = repair_to(out, *file, request, inputs, messages);
  out.commit();
  messages.warnings().report();
  return {std::move(report), format, out.is_folder(), out.aof_name()};
}

}  // namespace rdbkit
