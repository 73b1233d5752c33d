#include "advice.hpp"
#include "base/fail.hpp"
#include "inputs.hpp"
#include "json/reports/reports.hpp"
#include "keyspace/rescue/validate_aof.hpp"
#include "options.hpp"
#include "snapshot/open/dragonfly_shards.hpp"
#include "terminal.hpp"
#include "text/reports.hpp"

namespace rdbkit {
namespace {

class ValidateCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("validate", "Check every byte of snapshots and AOFs; exit 1 if one has errors",
                       "  rdbkit validate dump.rdb\n"
                       "  rdbkit validate dump.rdb --target valkey-8.0\n"
                       "  rdbkit validate backups/*.rdb --strict --json");
    arguments.operands("FILE", paths_, "Snapshots, AOFs or URLs, or - for standard input");
    declare_target(arguments, options_.target, "The release that must load the file", "none");
    arguments.flag("--strict", options_.strict, "Count warnings as errors");
    arguments.flag("--json", json_, "Report as JSON, one line for each file");
    arguments.option(
        "--databases", "N",
        "The server's `databases` (default: 16), or with --cluster its `cluster-databases` (default: 1)",
        [&](const std::string& count) { options_.databases = parse_count(count, 1); });

    input_.declare_try_newer(arguments);
    input_.declare_sources(arguments,
                           "The server that must load it is a cluster node; of a URL, check all the shards");
    declare_resources(arguments, options_.resources);
  }

  ExitStatus run() override {
    input_.take_operands(paths_, options_.resources, false);
    options_.is_for_cluster = input_.servers.client.follows_cluster;
    paths_ = with_folders_opened(paths_);
    check_standard_input_used_once(paths_);
    check_standard_output_is_no_input(statuses_of(paths_));
    File sink = File::standard_output();
    Output out(sink);
    ExitStatus status = ExitStatus::done;
    for (const std::string& path : without_summarised_shards(paths_)) {
      status = std::max(status, validate_one(path, out));
      out.flush();
    }
    return status;
  }

 private:
  // A file that cannot be read does not keep the others from being checked.
  ExitStatus validate_one(const std::string& path, Output& out) const {
    ValidationReport report{.file = path};
    ExitStatus status = ExitStatus::failed;
    try {
      ProgressBar progress(false);
      SnapshotFile file(path, input_.reading(true, progress));
      input_.check_options_apply(std::array{&file});
      InputChoice::warn_if_part(file);
      InputChoice::warn_of_mends(file);
      report = file.is_aof() ? validate_aof(file, options_, input_.aof, user_warnings()) : validate(file, options_);
      if (path != "-") report.file = path;  // It may be a manifest or a folder.
      status = report.valid() ? ExitStatus::done : ExitStatus::answer_is_no;
    } catch (const InputError& error) {  // A wrapper that is damaged from its start is an answer too.
      status = ExitStatus::answer_is_no;
      report.findings.add(error);
    } catch (const Error& error) {
      tell_user(error.what());
      report.findings.add(error);
    }
    if (json_) {
      write_json_report(out, report, command_that_helps(report));
    } else if (status != ExitStatus::failed) {
      out.write(report_text(report, output_palette()) + advice_for(report));
    }
    return status;
  }

  std::vector<std::string> paths_;
  ValidateParams options_;
  bool json_ = false;
  InputChoice input_;
};

}  // namespace

std::unique_ptr<Command> make_validate_command() { return std::make_unique<ValidateCommand>(); }

}  // namespace rdbkit
