#include <rdbkit/validate.hpp>

#include "formats/text/reports.hpp"
#include "lib/keyspace/analysis/validate_aof.hpp"
#include "tools/jobs/inputs.hpp"
#include "tools/jobs/validate_json.hpp"

namespace rdbkit {
namespace {

ValidateResult::File as_result(const ValidationReport& report) {
  ValidateResult::File file{.name = report.file,
                            .error_count = report.findings.errors(),
                            .warning_count = report.findings.warnings(),
                            .findings = report.findings.listed(),
                            .conversion_helps = report.conversion_helps(),
                            .conversion_loses_data = report.conversion_losses.any(),
                            .conversion_losses = report.conversion_losses,
                            .keys = report.keys,
                            .read_to_end = report.read_to_end,
                            .has_checksum = report.has_checksum,
                            .format = report.format,
                            .dialect = std::string(name_of(report.dialect)),
                            .wrapping = report.wrapping,
                            .aof = report.aof,
                            .modules = report.modules,
                            .metadata_classes = report.metadata_classes,
                            .needs_cluster = report.needs_cluster};
  if (report.target != nullptr) file.target = report.target->name;
  return file;
}

ValidateResult::File result_of_error(const std::string& name, const Error& error) {
  ValidationReport report{.file = name};
  report.findings.add(error);
  return as_result(report);
}

ValidateResult::File validate_file(const std::string& path, Inputs& inputs, const ValidateParams& params,
                                   Warnings& warnings) {
  JsonRemarks remarks;
  ReadingOptions reading = inputs.reading();
  reading.warnings = &remarks.warnings;
  const std::unique_ptr<DataFile> opened = inputs.open_as_stored(path, reading);
  DataFile& file = *opened;

  const bool is_json = file.is_json();
  ValidationReport report = is_json         ? validate_json(file, params, remarks)
                            : file.is_aof() ? validate_aof(file, params, inputs.aof(), warnings)
                                            : validate(file, params);
  for (Finding& loss : inputs.losses().take_tolerated()) report.findings.add(std::move(loss));
  ValidateResult::File result = as_result(report);
  result.is_json = is_json;
  if (path != "-") result.name = inputs.name_of(path);  // It may be a manifest or a folder.
  return result;
}

// If both settings are given, only one is for this kind of server.
std::optional<std::uint64_t> databases_given(const ValidateOptions& options, const Settings& settings) {
  if (options.databases) return options.databases;
  const bool has_databases = settings.is_given("databases");
  if (settings.is_given("cluster-databases") && (options.input.cluster || !has_databases))
    return settings.cluster_databases;
  if (has_databases) return settings.databases;
  return std::nullopt;
}

class ValidateJob {
 public:
  ValidateJob(Inputs& inputs, const ValidateOptions& options, Warnings& warnings)
      : inputs_(inputs),
        options_(options),
        params_{.target = inputs.params().target,
                .strict = options.strict,
                .databases = databases_given(options, inputs.params().settings),
                .is_for_cluster = options.input.cluster,
                .resources = inputs.resources()},
        warnings_(warnings) {}

  ValidateResult run() {
    for (const std::string& operand : inputs_.operands_of(inputs_.paths())) {
      for (const std::string& path : files_of(operand)) {
        std::optional<ValidateResult::File> file;
        reporting_errors(path, [&] { file = validate_file(path, inputs_, params_, warnings_); });
        if (file) add(std::move(*file));
      }
      inputs_.forget_archives();
    }
    return std::move(result_);
  }

 private:
  // A shard that is missing is a finding of the list that names it.
  std::vector<std::string> files_of(const std::string& operand) {
    std::vector<std::string> files;
    reporting_errors(operand, [&] { files = inputs_.files_of(operand); });
    for (const Finding& loss : inputs_.losses().take_tolerated())
      add(result_of_error(loss.place.file, Error(loss.code, loss.message, loss.place)));
    return files;
  }

  template <typename Step>
  void reporting_errors(const std::string& path, const Step& step) {
    const std::string name = inputs_.name_of(path);
    try {
      step();
    } catch (const InputError& error) {  // A wrapper that is damaged from its start is an answer too.
      add(result_of_error(name, error));
    } catch (const Error& error) {
      if (!options_.keep_going) throw;
      ValidateResult::File file = result_of_error(name, error);
      file.was_checked = false;
      add(std::move(file));
    }
  }

  void add(ValidateResult::File file) {
    result_.text += report_text(file, Palette());
    if (options_.on_file) options_.on_file(file);
    result_.files.push_back(std::move(file));
  }

  Inputs& inputs_;
  const ValidateOptions& options_;
  ValidateParams params_;
  Warnings& warnings_;
  ValidateResult result_;
};

}  // namespace

ValidateResult validate(const std::vector<std::filesystem::path>& inputs, const ValidateOptions& options) {
  if (inputs.empty()) fail(ErrorCode::bad_argument, "there is no input to validate");
  if (options.databases == 0) fail(ErrorCode::bad_argument, "--databases: a server has one at least");
  Messages messages(options.run.on_message);
  Inputs sources({.purpose = Purpose::check,
                  .paths = {inputs.begin(), inputs.end()},
                  .input = options.input,
                  .run = options.run,
                  .target = options.target,
                  .settings = options.settings},
                 messages);
  ValidateResult result = ValidateJob(sources, options, messages.warnings()).run();
  if (result.valid()) sources.check_matches();
  result.warnings = messages.take_warnings();
  return result;
}

}  // namespace rdbkit
