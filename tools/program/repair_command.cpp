#include "advice.hpp"
#include "base/display.hpp"
#include "base/fail.hpp"
#include "input_options.hpp"
#include "jobs/destination.hpp"
#include "jobs/inputs.hpp"
#include "jobs/output_names.hpp"
#include "json/reports/reports.hpp"
#include "keyspace/rescue/repair_aof.hpp"
#include "options.hpp"
#include "terminal.hpp"
#include "text/reports.hpp"

namespace rdbkit {
namespace {

class RepairCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("repair", "Save what is whole in a damaged file; exit 1 on any loss or doubt",
                       "  rdbkit repair dump.rdb -o repaired.rdb\n"
                       "  rdbkit repair dump.rdb -o repaired.rdb --target redis-7.0 --json\n"
                       "  rdbkit repair appendonlydir --to aof -o repaired");
    arguments.operand("FILE", path_, "The snapshot or AOF, or - for standard input; it is never changed");
    declare_output(arguments, output_.path, output_.replace,
                   "The result (required); with -, the report goes to standard error");
    arguments.option("--to", "FORMAT", "rdb or aof (default: by the name of OUT, else rdb)",
                     [&](const std::string& name) {
                       format_ = parse_format(name);
                       if (format_ != OutputFormat::rdb && format_ != OutputFormat::aof)
                         fail(ErrorCode::bad_argument, "{} is not rdb or aof", in_quotes(name));
                     });
    arguments.offer({"rdb", "aof"});
    declare_target(arguments, request_.target, "The release to write for", "the file's own");
    declare_aof_name(arguments, output_.aof_name);
    declare_allow_loss(arguments, options_.allow_loss);
    arguments.flag("--partial", options_.keeps_partial_keys,
                   "Keep the sound elements of a damaged collection, rather than lose the key");
    arguments.flag("--json", json_, "Report as one line of JSON");
    arguments.flag("--keep-unknown", keeps_unknown_,
                   "In an AOF that is written, keep the commands that rdbkit does not know, as of your own module");
    declare_settings(arguments, request_.settings);
    declare_inputs(arguments, request_.input);
    declare_resources(arguments, request_.run);
  }

  ExitStatus run() override {
    const ProgressBar progress(request_.run);
    request_.paths = {path_};
    request_.allow_loss = options_.allow_loss;
    request_.allow_loss.add(LossKind::trailing_data);  // The report has that.
    Inputs inputs(request_, user_messages());
    options_.target = inputs.params().target;
    options_.resources = inputs.resources();
    if (output_.path.empty())
      fail(ErrorCode::bad_argument, "repair needs -o OUT, since it never changes its input");
    refuse_name_of_other_format(output_.path);
    const OutputFormat format = format_.value_or(format_of_name(output_.path).value_or(OutputFormat::rdb));
    output_.has_given_format = format_.has_value();
    Destination::check_early(output_, format, options_.target, inputs.statuses());
    ReadingOptions reading = inputs.reading();
    reading.mends_manifest = true;
    const std::unique_ptr<DataFile> opened = inputs.open_as_stored(path_, reading);
    SnapshotFile& file = *opened;
    check_standard_output_is_no_input(file.sources());
    Destination out(output_, format, options_.target, file.sources(), &file);
    if (!out.is_folder()) refuse_terminal(*out.file());
    const RepairReport report = repair_to(out, format, file, inputs.aof());
    out.check_is_read_by(report.written_for);
    out.commit();
    ProgressBar::erase();

    const bool is_piped = !out.is_folder() && out.file()->is_standard_output();
    File destination = is_piped ? File::standard_error() : File::standard_output();
    Output text(destination);
    if (json_) {
      write_json_report(text, report);
    } else {
      const Stream stream = is_piped ? Stream::messages : Stream::output;
      text.write(fitted(report_text(report, output_.path, palette_of(stream)), stream));
      text.write(format == OutputFormat::aof
                     ? steps_to_put_aof_in_place(output_.path, out.is_folder(), out.aof_name())
                     : steps_to_put_in_place(output_.path));
    }
    text.flush();
    return report.is_complete() ? ExitStatus::done : ExitStatus::answer_is_no;
  }

 private:
  RepairReport repair_to(Destination& out, OutputFormat format, SnapshotFile& file,
                         const AofOptions& aof_options) const {
    const LossCallback on_loss = user_messages().loss_callback(options_.allow_loss);
    const bool copies_commands = file.is_aof() && format == OutputFormat::aof && options_.target == nullptr;
    if (keeps_unknown_ && !copies_commands)
      fail(ErrorCode::bad_argument, "--keep-unknown is for writing an AOF from an AOF, without --target");
    const AofRepairOptions aof{aof_options, copies_commands ? &out.commands() : nullptr, keeps_unknown_,
                               &user_warnings()};
    RepairReport report = file.is_aof() ? repair_aof(file, out.sink(), options_, aof, on_loss)
                                        : repair(file, out.sink(), options_, on_loss);
    if (format == OutputFormat::aof && !copies_commands && !out.is_folder() &&
        !report.written_for->has(Feature::aof_preambles)) {
      fail(ErrorCode::bad_argument,
           "{} cannot start on a snapshot as its AOF; repair to a name that ends in .rdb, and then use `rdbkit "
           "convert`",
           report.written_for->name);
    }
    return report;
  }

  std::string path_;
  std::optional<OutputFormat> format_;
  bool keeps_unknown_ = false;
  OutputChoice output_{.path = "", .warnings = &user_warnings()};
  bool json_ = false;
  RepairOptions options_;
  InputRequest request_;
};

}  // namespace

std::unique_ptr<Command> make_repair_command() { return std::make_unique<RepairCommand>(); }

}  // namespace rdbkit
