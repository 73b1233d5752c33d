#include <rdbkit/validate.hpp>

#include "advice.hpp"
#include "credentials.hpp"
#include "input_options.hpp"
#include "jobs/input_paths.hpp"
#include "json/reports/reports.hpp"
#include "options.hpp"
#include "terminal.hpp"
#include "text/reports.hpp"

namespace rdbkit {
namespace {

class ValidateCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("validate", "Check snapshots, AOFs and JSON in full; exit 1 if one has errors",
                       "  rdbkit validate dump.rdb\n"
                       "  rdbkit validate dump.rdb --target valkey-8.0\n"
                       "  rdbkit validate fixture.jsonl --target redis-6.2\n"
                       "  rdbkit validate backups/*.rdb --strict --json");
    arguments.operands("FILE", paths_, "Snapshots, folders, AOFs, JSON or URLs, or - for standard input");
    declare_target(arguments, options_.target, "The release that must load the file", "none");
    arguments.flag("--strict", options_.strict, "Count warnings as errors");
    arguments.flag("--json", json_, "Report as JSON, one line for each file");
    arguments.option(
        "--databases", "N",
        "The server's `databases` (default: 16), or with --cluster its `cluster-databases` (default: 1)",
        [&](const std::string& count) { options_.databases = parse_count(count, 1); });
    declare_inputs(arguments, options_.input,
                   "The server that must load it is a cluster node; of a URL, check all the shards");
    declare_resources(arguments, options_.run);
  }

  ExitStatus run() override {
    check_standard_output_is_no_input(statuses_of(with_folders_opened(paths_)));
    const ProgressBar progress(options_.run);
    options_.keep_going = true;
    options_.on_file = [this](const ValidateResult::File& file) { print(file); };
    const ValidateResult result =
        validate(std::vector<std::filesystem::path>(paths_.begin(), paths_.end()), options_);
    if (!std::ranges::all_of(result.files, &ValidateResult::File::was_checked)) return ExitStatus::failed;
    return result.valid() ? ExitStatus::done : ExitStatus::answer_is_no;
  }

 private:
  void print(const ValidateResult::File& file) const {
    ProgressBar::erase();
    if (!file.was_checked) {
      const Finding& cause = file.findings.front();
      tell_user(without_credentials(Error(cause.code, cause.message, cause.place).what(), paths_));
    }
    File sink = File::standard_output();
    Output out(sink);
    if (json_) {
      write_json_report(out, file, command_that_helps(file));
    } else if (file.was_checked) {
      out.write(fitted(report_text(file, palette_of(Stream::output)), Stream::output));
      out.write(fitted_advice(advice_for(file), Stream::output));
    }
    out.flush();
  }

  std::vector<std::string> paths_;
  ValidateOptions options_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> make_validate_command() { return std::make_unique<ValidateCommand>(); }

}  // namespace rdbkit
