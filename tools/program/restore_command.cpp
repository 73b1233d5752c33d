
#include "base/display.hpp"
#include "command.hpp"
#include "edit_options.hpp"
#include "filter_options.hpp"
#include "input_options.hpp"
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
    arguments.flag("--replace", options_.replaces, "Overwrite the keys that the server has already");
    arguments.flag("--functions", options_.with_functions,
                   "Send functions and cached scripts even with chosen keys; with --replace, overwrite libraries");
    arguments.flag("--dry-run", options_.is_dry_run, "Change nothing, and say what would happen");
    arguments.flag("--json", json_, "Report as one line of JSON");
    declare_allow_loss(arguments, request_.allow_loss);
    arguments.flag("--allow-eviction", options_.allows_eviction,
                   "Go on even if the server would be full, and evict other keys or refuse writes");
    arguments.flag("--no-restore", options_.avoids_restore,
                   "Use only plain commands, as where RESTORE is not allowed");
    declare_target(arguments, request_.target, "The server's release", "what it says");
    declare_settings(arguments, request_.settings);
    declare_on_conflict(arguments, on_conflict_);
    declare_inputs(arguments, request_.input, "Take a cluster node for its whole cluster");
    declare_filters(arguments, request_.filter);
    declare_edits(arguments, request_.edit);
    declare_resources(arguments, request_.run);
  }

  ExitStatus run() override {
    take_seed_from_environment(request_.filter, request_.edit);
    check_usage();
    const ProgressBar progress(request_.run);
    request_.paths.assign(paths_.begin(), paths_.end() - 1);
    request_.destination = paths_.back();
    request_.with_functions = options_.with_functions;
    Inputs inputs(request_, user_messages());
    const ServerUrl url = inputs.url_of(paths_.back());
    check_standard_output_is_no_input(inputs.statuses());
    complete_options(inputs);

    OpenFiles files;
    const auto open_inputs = [&] {
      files = inputs.open(Inputs::Folders::file_by_file);
      RestoreSource source{files.all, inputs.params(), [&] { inputs.check_matches(); }};
      if (on_conflict_ != OnConflict::fail) source.data.on_conflict = on_conflict_;
      return source;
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
    const ClearWords& words = *inputs.params().edits.clear_words;
    if (request_.edit.mask) tell_of_masked_words(words.used(), words.frequent_masked);
    print(report, url, true);
    return report.is_complete(options_) ? ExitStatus::done : ExitStatus::answer_is_no;
  }

 private:
  void check_usage() const {
    if (paths_.size() < 2 || !is_url(paths_.back()))
      fail(ErrorCode::bad_argument,
           "restore needs what to restore, and then the URL of a server, such as redis://localhost");
    if (options_.with_functions && request_.filter.no_functions)
      fail(ErrorCode::bad_argument, "--functions cannot go with --no-functions");
    if (request_.edit.mask && !request_.filter.seed && !options_.is_dry_run) {
      fail(ErrorCode::bad_argument,
           "restore --mask needs a seed, so that a second run after a break gives the same keys and not a second "
           "set; "
           "`export RDBKIT_SEED=$(openssl rand -hex 16)` makes one, as does --seed");
    }
  }

  void complete_options(const Inputs& inputs) {
    options_.target = inputs.params().target;
    options_.settings = inputs.params().settings;
    options_.client = inputs.client();
    options_.progress = request_.run.on_progress;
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
  OnConflict on_conflict_ = OnConflict::fail;
  InputRequest request_{.purpose = Purpose::send};
};

}  // namespace

std::unique_ptr<Command> make_restore_command() { return std::make_unique<RestoreCommand>(); }

}  // namespace rdbkit
