#include "tools/jobs/validate_json.hpp"

#include "formats/dispatch/conversion.hpp"

namespace rdbkit {
namespace {

// Its offsets would mean nothing to the author of the JSON.
void add_findings_of_snapshot(File snapshot, const ValidateParams& params, ValidationReport& report) {
  SnapshotFile file(std::move(snapshot), report.file);
  const ValidationReport made = validate(file, params);
  std::uint64_t listed_errors = 0;
  for (Finding finding : made.findings.listed()) {
    listed_errors += finding.severity == Severity::error ? 1U : 0U;
    finding.place.offset.reset();
    report.findings.add(std::move(finding));
  }
  report.findings.count_unlisted_errors(made.findings.errors() - listed_errors);
  report.modules = made.modules;
  report.metadata_classes = made.metadata_classes;
  report.needs_cluster = made.needs_cluster;
}

}  // namespace

ValidationReport validate_json(DataFile& json, const ValidateParams& params, JsonRemarks& remarks) {
  ValidationReport report{.file = json.name(), .wrapping = json.wrapping(), .target = params.target};
  const auto add_loss = [&](const Loss& loss) {
    report.conversion_losses.add(loss.kind);
    report.findings.add({Severity::error, ErrorCode::target_tag, loss.place,
                         fmt::format("{} cannot hold {}", loss.holder, loss.what)});
  };
  const auto databases = static_cast<std::int64_t>(params.databases.value_or(default_databases));
  const ConvertParams to_snapshot{.format = OutputFormat::rdb,
                                  .target = params.target,
                                  .settings = {.databases = databases},
                                  .allow_loss = true,
                                  .on_loss = add_loss,
                                  .resources = params.resources,
                                  .warnings = &remarks.warnings};
  try {
    File snapshot = File::temporary();
    const Written written = convert(std::array{&json}, snapshot, to_snapshot);
    report.keys = written.keys + written.lost_keys;
    report.read_to_end = true;
    add_findings_of_snapshot(std::move(snapshot), params, report);
  } catch (const InputError& error) {
    report.findings.add(error);
  } catch (const UsageError& error) {  // No option was given to the conversion, so this too is about the records.
    report.findings.add(error);
  }
  remarks.warnings.report();
  for (const std::string& line : remarks.lines)
    report.findings.add({Severity::warning, ErrorCode::bad_json, {}, line});
  if (params.strict) report.findings.make_all_errors();
  return report;
}

}  // namespace rdbkit
