#include "advice.hpp"
#include "base/fail.hpp"
#include "json/reports/reports.hpp"
#include "loss_printer.hpp"
#include "options.hpp"
#include "text/reports.hpp"

namespace rdbkit {
namespace {

class RepairCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("repair", "Save each whole key of a damaged snapshot; exit 1 on any loss or doubt",
                       "  rdbkit repair dump.rdb -o repaired.rdb\n"
                       "  rdbkit repair dump.rdb -o repaired.rdb --target redis-7.0 --json");
    arguments.operand("FILE", path_, "The snapshot, or - for standard input; it is never changed");
    declare_output(arguments, output_,
                   "The repaired snapshot (required); with -, the report goes to standard error");
    declare_target(arguments, options_.target, "The release to write for", "the file's own");
    declare_allow_loss(arguments, options_.allow_loss);
    arguments.flag("--partial", options_.keeps_partial_keys,
                   "Keep the sound elements of a damaged collection, rather than lose the key");
    arguments.flag("--json", json_, "Report as one line of JSON");
    declare_try_newer(arguments, try_newer_);
    declare_resources(arguments, options_.resources);
  }

  ExitStatus run() override {
    if (output_.path.empty())
      fail(ErrorCode::bad_argument, "repair needs -o OUT, since it never changes its input");
    refuse_name_of_other_format(output_.path);
    ProgressBar progress(false);
    SnapshotFile file(path_, reading_options(true, try_newer_, progress));
    check_standard_output_is_no_input(file.sources());
    OutputFile out(output_.path, output_.for_inputs(file.sources()));
    refuse_terminal(out);
    const RepairReport report = repair(file, out, options_, loss_printer(options_.allow_loss, progress));
    out.commit();
    progress.erase();

    const bool is_piped = out.is_standard_output();
    File destination = is_piped ? File::standard_error() : File::standard_output();
    Output text(destination);
    if (json_) {
      write_json_report(text, report);
    } else {
      text.write(report_text(report, output_.path, is_piped ? Palette() : output_palette()));
      text.write(steps_to_put_in_place(output_.path));
    }
    text.flush();
    return report.is_complete() ? ExitStatus::done : ExitStatus::answer_is_no;
  }

 private:
  std::string path_;
  OutputChoice output_{.path = ""};
  bool json_ = false;
  RepairOptions options_;
  bool try_newer_ = false;
};

}  // namespace

std::unique_ptr<Command> make_repair_command() { return std::make_unique<RepairCommand>(); }

}  // namespace rdbkit
