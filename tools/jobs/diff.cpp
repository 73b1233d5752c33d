#include <rdbkit/diff.hpp>

#include "formats/json/reports/diff_json.hpp"
#include "formats/resp/patch_writer.hpp"
#include "formats/server/drift.hpp"
#include "formats/text/diff_text.hpp"
#include "tools/jobs/destination.hpp"
#include "tools/jobs/difference_list.hpp"
#include "tools/jobs/inputs.hpp"
#include "tools/jobs/option_errors.hpp"
#include "tools/jobs/output_names.hpp"

namespace rdbkit {
namespace {

class NoListener final : public DiffListener {
 public:
  bool wants_differences() const override { return false; }
  void on_difference(const Difference& /*difference*/, Details& /*details*/) override {}
};

// The output may go to the same terminal as a progress bar.
class ProgressClearingSink final : public Sink {
 public:
  ProgressClearingSink(Sink& sink, const ProgressCallback& progress) : sink_(sink), progress_(progress) {}

  void write(std::string_view bytes) override {
    if (progress_) progress_("", 0, std::nullopt);
    sink_.write(bytes);
  }

 private:
  Sink& sink_;
  const ProgressCallback& progress_;
};

void check_diff_options(const DiffOptions& options) {
  if (options.output) for_option("output", [&] { check_output_name(*options.output); });
  if (options.patch && (options.json || options.summary))
    fail(ErrorCode::bad_argument, "--patch cannot go with --json or --summary");
  if (options.patch && !options.output) fail(ErrorCode::bad_argument, "a patch needs an output");
  if (!options.patch && (options.target || !Settings::all_change_data(options.settings)))
    fail(ErrorCode::bad_argument, "--target and --set are for --patch");
}

class DiffJob {
 public:
  DiffJob(std::vector<std::string> inputs, const DiffOptions& options, Messages& messages)
      : options_(options),
        messages_(messages),
        inputs_({.purpose = options.patch ? Purpose::send : Purpose::compare,
                 .paths = std::move(inputs),
                 .input = options.input,
                 .filter = options.filter,
                 .run = options.run,
                 .target = options.target,
                 .settings = options.settings,
                 .allow_loss = options.allow_loss},
                messages),
        files_(inputs_.open(Inputs::Folders::joined)),
        before_(*files_.all[0]),
        after_(*files_.all[1]),
        params_{
            inputs_.params().filter, {options.ignore_expiry, options.expiry_tolerance_ms}, inputs_.resources()} {
    // A key that has expired is one that its side no longer has, and its name may be in use again.
    params_.filter.options.drop_expired |= options.patch;
    params_.is_of_two_servers = std::ranges::all_of(inputs_.paths(), is_url);
  }

  DiffResult run() {
    std::optional<OutputFile> file;
    if (options_.output) open(file, *options_.output);
    if (params_.is_of_two_servers) {
      settled_ = narrow_to_drift({inputs_.url_of(inputs_.paths()[0]), before_},
                                 {inputs_.url_of(inputs_.paths()[1]), after_}, params_, inputs_.fetching());
    }
    StringSink text;
    ProgressClearingSink sink(file ? static_cast<Sink&>(*file) : text, options_.run.on_progress);
    const DiffSummary summary = options_.patch ? write_patch(sink) : write_report(sink);
    if (file) file->commit();
    return {.added = summary.keys.added,
            .removed = summary.keys.removed,
            .changed = summary.keys.changed,
            .same = summary.same_keys,
            .other_differences = summary.others.total(),
            .removed_by_expiry = summary.expired_keys,
            .same_but_cached_count = summary.recounted_keys,
            .differences = std::move(differences_),
            .text = std::move(text.bytes),
            .loss_count = messages_.loss_count(),
            .losses = messages_.first_losses(),
            .warnings = messages_.take_warnings(),
            .unsettled = summary.unsettled_keys};
  }

 private:
  void open(std::optional<OutputFile>& file, const std::string& path) {
    const std::vector<struct stat> sources = files_.sources();
    file.emplace(path, OutputFile::Options{
                           .replace = options_.replace, .inputs = sources, .warnings = &messages_.warnings()});
    if (options_.patch) refuse_terminal(*file);
  }

  DiffSummary compare(DiffListener& writer) {
    DifferenceList list(differences_, options_.most_listed, writer,
                        options_.output ? DifferenceList::PassesOn::all : DifferenceList::PassesOn::listed);
    const bool needs_list = options_.most_listed > 0 || !options_.output;
    DiffSummary summary = diff(before_, after_, params_, needs_list ? list : writer);
    inputs_.check_matches();
    return summary += settled_;
  }

  DiffSummary write_report(Sink& sink) {
    Output out(sink);
    InputLosses* const undecoded = options_.raw ? nullptr : &inputs_.losses();
    DiffSummary summary;
    if (options_.summary) {
      NoListener nobody;
      summary = compare(nobody);
    } else if (options_.json) {
      DiffJson json(out, undecoded);
      summary = compare(json);
    } else {
      DiffText text(out, options_.color ? Palette::ansi() : Palette(), options_.full, undecoded, before_.name(),
                    after_.name());
      summary = compare(text);
    }
    if (!options_.json) out.write(summary_text(summary));
    if (options_.json && options_.summary) write_json_report(out, summary);
    out.flush();
    return summary;
  }

  // The patch is held back until it is complete, since half of one leaves a server with neither data set.
  DiffSummary write_patch(Sink& sink) {
    const ConvertParams& given = inputs_.params();
    CommandOptions commands{.release = given.target,
                            .newest_writer = after_.writer(),
                            .writer = after_.writer(),
                            .settings = given.settings};
    if (commands.release == nullptr) commands.release = before_.writer();
    if (commands.release == nullptr) commands.release = after_.writer();
    const Release release = command_release(commands.release);
    LoadCheck check({.release = release,
                     .writer = commands.newest_writer,
                     .output = LoadCheck::Output::commands,
                     .is_target = commands.release != after_.writer(),
                     .is_for_cluster = !options_.filter.slots.empty(),
                     .settings = given.settings,
                     .resources = given.resources},
                    messages_.warnings());
    Spool patch(8 * mib);
    LossGate gate(patch.out(), commands_for(commands.release), given.allow_loss, given.on_loss);
    FilteredData filtered(after_, params_.filter);
    PatchWriter writer(patch.out(), filtered, commands, gate, check);
    DiffSummary summary = compare(writer);
    writer.finish();
    gate.finish();
    messages_.warnings().report();
    patch.copy_to(sink);
    return summary;
  }

  const DiffOptions& options_;
  Messages& messages_;
  Inputs inputs_;
  OpenFiles files_;
  DataFile& before_;
  DataFile& after_;
  DiffParams params_;
  DiffSummary settled_;  // The keys of two servers that have been taken out of the snapshots.
  std::vector<DiffResult::Difference> differences_;
};

}  // namespace

DiffResult diff(const std::filesystem::path& old_input, const std::filesystem::path& new_input,
                const DiffOptions& options) {
  check_diff_options(options);
  Messages messages(options.run.on_message);
  try {
    return DiffJob({old_input.string(), new_input.string()}, options, messages).run();
  } catch (const Error& error) {
    messages.throw_with_first_loss(error);
    throw;
  }
}

}  // namespace rdbkit
