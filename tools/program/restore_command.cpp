#include <deque>

#include "base/display.hpp"
#include "command.hpp"
#include "edit_options.hpp"
#include "filter_options.hpp"
#include "input_options.hpp"
#include "jobs/edits.hpp"
#include "jobs/filters.hpp"
#include "jobs/inputs.hpp"
#include "live/restore/report.hpp"
#include "live/restore/restore.hpp"
#include "options.hpp"
#include "terminal.hpp"

namespace rdbkit {
namespace {

class RestoreCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("restore", "Put keys into a running server; exit 1 if one is kept or refused",
                       "  rdbkit restore backup.rdb redis://localhost --key 'user:42:*' --dry-run\n"
                       "  rdbkit restore backup.rdb rediss://admin@db.example.com --replace --functions\n"
                       "  rdbkit restore redis://old-host redis://new-host --cluster");
    arguments.operands("FILE", paths_,
                       "Snapshots, folders, AOFs, JSON or URLs, and last the URL of the server to restore into");
    arguments.flag("--replace", options_.replaces, "Overwrite the keys and libraries that the server has already");
    arguments.flag("--functions", options_.with_functions, "Restore function libraries and cached scripts too");
    arguments.flag("--dry-run", options_.is_dry_run, "Change nothing, and say what would happen");
    arguments.flag("--json", json_, "Report as one line of JSON");
    declare_allow_loss(arguments, options_.data.allow_loss);
    arguments.flag("--allow-eviction", options_.allows_eviction,
                   "Go on even if the server would evict other keys to make room");
    arguments.flag("--no-restore", options_.avoids_restore,
                   "Use only plain commands, as where RESTORE is not allowed");
    declare_target(arguments, target_, "The server's release", "what it says");
    declare_settings(arguments, settings_);
    declare_on_conflict(arguments, on_conflict_);
    declare_inputs(arguments, input_, "Take a cluster node for its whole cluster");
    declare_filters(arguments, filter_);
    declare_edits(arguments, edit_);
    declare_resources(arguments, run_);
  }

  ExitStatus run() override {
    check_usage();
    const ProgressBar progress(run_);
    Inputs inputs(paths_, input_, run_, user_messages());
    const ServerUrl url = *inputs.url_named(inputs.names().back());
    const std::vector<std::string> sources(inputs.names().begin(), inputs.names().end() - 1);
    check_standard_output_is_no_input(statuses_of(with_folders_opened(sources)));
    Filters filters(filter_, options_.data.filter, sources, user_warnings());
    complete_options(inputs);

    std::deque<DataFile> files;
    const auto open_inputs = [&] {
      std::vector<DataFile*> opened = inputs.open_all(sources, options_.data.allow_loss, files);
      inputs.load(opened, options_.data.allow_loss);
      filters.look_at(opened, inputs.resources());
      return opened;
    };
    RestoreReport report;
    try {
      restore(open_inputs, url, options_, report);
    } catch (const Error& error) {
      if (!report.has_begun) throw;
      print(report, url, false);
      fail_in(error.place(), error.code(),
              "{}; each key is there whole or not at all, so run this again to finish{}", error.message(),
              report.knows_size_limits ? ""
                                       : " (a server hangs up on a command that is too long for it; --set "
                                         "proto-max-bulk-len=1mb keeps them short)");
    }
    filters.warn_of_what_matched_nothing();
    if (edit_.mask) tell_of_unmasked_words(options_.data.edits.clear_words->used());
    print(report, url, true);
    return report.is_complete() ? ExitStatus::done : ExitStatus::answer_is_no;
  }

 private:
  void check_usage() const {
    if (paths_.size() < 2 || !is_url(paths_.back()))
      fail(ErrorCode::bad_argument,
           "restore needs what to restore, and then the URL of a server, such as redis://localhost");
    if (options_.with_functions && filter_.no_functions)
      fail(ErrorCode::bad_argument, "--functions cannot go with --no-functions");
  }

  void complete_options(Inputs& inputs) {
    inputs.needs_save_time = edit_.shift_expiry_by_age;
    ConvertParams& data = options_.data;
    data.target = release_if_named(target_);
    data.settings = Settings::of(settings_);
    data.edits = edits_from(edit_, filter_);
    if (on_conflict_ != OnConflict::fail) data.on_conflict = on_conflict_;
    data.resources = inputs.resources();
    data.warnings = &user_warnings();
    options_.client = inputs.client();
    options_.progress = run_.on_progress;
    options_.on_loss = user_messages().loss_callback(data.allow_loss);
    options_.on_refusal = [](const std::string& what, const std::string& why) {
      tell_user(fmt::format("refused {}: {}", what, why));
    };
  }

  void print(const RestoreReport& report, const ServerUrl& url, bool is_finished) const {
    ProgressBar::erase();
    File sink = File::standard_output();
    Output out(sink);
    if (json_) {
      write_restore_json(out, report, options_, is_finished);
    } else {
      out.write(fitted(restore_text(report, options_, url, is_finished), Stream::output));
    }
    out.flush();
  }

  std::vector<std::string> paths_;
  bool json_ = false;
  RestoreOptions options_;
  std::optional<std::string> target_;
  std::map<std::string, std::string> settings_;
  OnConflict on_conflict_ = OnConflict::fail;
  InputOptions input_;
  FilterOptions filter_;
  EditOptions edit_;
  RunOptions run_;
};

}  // namespace

std::unique_ptr<Command> make_restore_command() { return std::make_unique<RestoreCommand>(); }

}  // namespace rdbkit
