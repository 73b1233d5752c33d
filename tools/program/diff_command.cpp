#include "base/fail.hpp"
#include "filters.hpp"
#include "inputs.hpp"
#include "json/reports/diff_json.hpp"
#include "loss_printer.hpp"
#include "options.hpp"
#include "resp/patch_writer.hpp"
#include "text/diff_text.hpp"

namespace rdbkit {
namespace {

class NoListener final : public DiffListener {
 public:
  bool wants_whole_values() const override { return false; }
  void on_difference(const Difference& /*difference*/, Details& /*details*/) override {}
};

class DiffCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("diff", "Compare two snapshots by content; exit 1 if they differ",
                       "  rdbkit diff monday.rdb tuesday.rdb\n"
                       "  rdbkit diff dump.rdb expected.jsonl --ignore-expiry --summary\n"
                       "  rdbkit diff old.rdb new.rdb --patch | redis-cli --pipe");
    arguments.operand("OLD", before_, "A snapshot, a folder, an AOF, JSON or a URL, or - for standard input");
    arguments.operand("NEW", after_, "The same");
    arguments.flag("--full", full_, "Show every change of a key, and whole values");
    arguments.flag("--summary", summary_, "Show only the totals");
    arguments.flag("--json", json_, "Report as JSON, one line for each difference");
    arguments.flag("--patch", patch_, "Write the commands that turn a server holding OLD into NEW");
    declare_target(arguments, target_, "The release that a patch is for", "the one that wrote OLD");
    declare_allow_loss(arguments, allow_loss_);
    declare_settings(arguments, settings_);
    arguments.flag("--ignore-expiry", options_.expiry.ignored, "Do not compare the expiries of keys and fields");
    arguments.option("--expiry-tolerance", "MS", "Take expiries this close to each other as the same",
                     [&](const std::string& ms) { options_.expiry.tolerance_ms = parse_count(ms); });
    input_.declare_try_newer(arguments);
    input_.declare_sources(arguments);
    filters_.declare(arguments);
    declare_resources(arguments, options_.resources);
  }

  ExitStatus run() override {
    input_.take_operands({&before_, &after_}, options_.resources);
    if (patch_ && (json_ || summary_)) fail(ErrorCode::bad_argument, "--patch cannot go with --json or --summary");
    if (!patch_ && (target_ != nullptr || !settings_.given.empty()))
      fail(ErrorCode::bad_argument, "--target and --set are for --patch");
    filters_.complete({before_, after_});
    ProgressBar progress(false);
    DataFile before(before_, options_.resources.memory, input_.reading(allow_loss_, progress));
    DataFile after(after_, options_.resources.memory, input_.reading(allow_loss_, progress));
    OutputFile file("-", {.inputs = before.sources()});
    file.add_inputs(after.sources());
    if (patch_) refuse_terminal(file);
    input_.load(std::array<SnapshotFile*, 2>{&before, &after}, allow_loss_, options_.resources);
    ErasingSink sink(file, progress);
    filters_.look_at(std::array{&before, &after}, options_.resources);

    const DiffSummary summary =
        patch_ ? write_patch(before, after, sink, progress) : write_report(before, after, sink);
    filters_.warn_of_what_matched_nothing();
    return summary.same() ? ExitStatus::done : ExitStatus::answer_is_no;
  }

 private:
  DiffSummary write_report(DataFile& before, DataFile& after, Sink& sink) const {
    Output out(sink);
    NoListener nobody;
    DiffJson json(out);
    DiffText text(out, output_palette(), full_, before.name(), after.name());
    DiffListener& listener = summary_ ? static_cast<DiffListener&>(nobody)
                             : json_  ? static_cast<DiffListener&>(json)
                                      : text;
    const DiffSummary summary = diff(before, after, options_, listener);
    if (!json_) out.write(summary_text(summary));
    if (json_ && summary_) write_json_report(out, summary);
    out.flush();
    return summary;
  }

  // The patch is held back until it is complete, since half of one leaves a server with neither data set.
  DiffSummary write_patch(DataFile& before, DataFile& after, Sink& sink, ProgressBar& progress) const {
    const Release* release = target_ != nullptr           ? target_
                             : before.writer() != nullptr ? before.writer()
                                                          : after.writer();
    Spool patch(8 * mib);
    LossGate gate(patch.out(), commands_for(release), allow_loss_, loss_printer(allow_loss_, progress));
    FilteredData filtered(after, options_.filter);
    PatchWriter writer(patch.out(), filtered, {.release = release, .settings = settings_}, gate, user_warnings());
    const DiffSummary summary = diff(before, after, options_, writer);
    writer.finish();
    gate.finish();
    user_warnings().report();
    patch.copy_to(sink);
    return summary;
  }

  std::string before_;
  std::string after_;
  bool full_ = false;
  bool summary_ = false;
  bool json_ = false;
  bool patch_ = false;
  const Release* target_ = nullptr;
  Settings settings_;
  bool allow_loss_ = false;
  DiffParams options_;
  FilterChoice filters_{options_.filter};
  InputChoice input_;
};

}  // namespace

std::unique_ptr<Command> make_diff_command() { return std::make_unique<DiffCommand>(); }

}  // namespace rdbkit
