#include <deque>

#include "base/display.hpp"
#include "command.hpp"
#include "edits.hpp"
#include "inputs.hpp"
#include "live/restore/report.hpp"
#include "live/restore/restore.hpp"
#include "loss_printer.hpp"
#include "options.hpp"
#include "snapshot/open/dragonfly_shards.hpp"
#include "terminal.hpp"

namespace rdbkit {
namespace {

class RestoreCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("restore", "Put keys into a running server; exit 1 if one is kept as it was, or refused",
                       "  rdbkit restore backup.rdb redis://localhost --key 'user:42:*' --dry-run\n"
                       "  rdbkit restore backup.rdb rediss://admin@db.example.com:6380 --replace --functions\n"
                       "  rdbkit restore redis://old-host redis://new-host --cluster");
    arguments.operands("FILE", paths_,
                       "Snapshots, AOFs, JSON or URLs, and last the URL of the server to restore into");
    arguments.flag("--replace", options_.replaces, "Overwrite the keys and libraries that the server has already");
    arguments.flag("--functions", options_.with_functions, "Restore function libraries and cached scripts too");
    arguments.flag("--dry-run", options_.is_dry_run, "Change nothing, and say what would happen");
    arguments.flag("--json", json_, "Report as one line of JSON");
    declare_allow_loss(arguments, options_.data.allow_loss);
    arguments.flag("--allow-eviction", options_.allows_eviction,
                   "Go on even if the server would evict other keys to make room");
    arguments.flag("--no-restore", options_.avoids_restore,
                   "Use only plain commands, as where RESTORE is not allowed");
    declare_target(arguments, options_.data.target, "The server's release", "what it says");
    declare_settings(arguments, options_.data.settings);
    declare_on_conflict(arguments, options_.data.on_conflict);
    input_.declare_try_newer(arguments);
    input_.declare_sources(arguments, "Take a cluster node for its whole cluster");
    filters_.declare(arguments);
    declare_edits(arguments, options_.data.edits);
    declare_resources(arguments, options_.data.resources);
  }

  ExitStatus run() override {
    const ServerUrl url = take_destination();
    ProgressBar progress(false);
    filters_.complete(paths_);
    complete_edits(options_.data.edits, filters_, input_);
    options_.data.warnings = &user_warnings();
    options_.progress = progress.callback();
    options_.on_loss = loss_printer(options_.data.allow_loss, progress);
    options_.on_refusal = [&](const std::string& what, const std::string& why) {
      progress.erase();
      tell_user(fmt::format("refused {}: {}", what, why));
    };

    RestoreReport report;
    std::deque<DataFile> files;
    try {
      restore([&] { return open_inputs(files, progress); }, url, options_, report);
    } catch (const Error& error) {
      if (!report.has_begun) throw;
      progress.erase();
      print(report, url, false);
      fail_in(error.place(), error.code(),
              "{}; each key is there whole or not at all, so run this again to finish{}", error.message(),
              report.knows_size_limits ? ""
                                       : " (a server hangs up on a command that is too long for it; --set "
                                         "proto-max-bulk-len=1mb keeps them short)");
    }
    progress.erase();
    filters_.warn_of_what_matched_nothing();
    tell_of_edits(options_.data.edits);
    print(report, url, true);
    return report.is_complete() ? ExitStatus::done : ExitStatus::answer_is_no;
  }

 private:
  ServerUrl take_destination() {
    if (paths_.size() < 2 || !is_url(paths_.back()))
      fail(ErrorCode::bad_argument,
           "restore needs what to restore, and then the URL of a server, such as redis://localhost");
    if (options_.with_functions && options_.data.filter.drop_functions)
      fail(ErrorCode::bad_argument, "--functions cannot go with --no-functions");
    input_.take_operands(paths_, options_.data.resources);
    paths_ = with_folders_opened(paths_);
    check_standard_output_is_no_input(statuses_of(paths_));
    options_.client = input_.servers.client;
    ServerUrl url = *input_.servers.url_named(paths_.back());
    paths_.pop_back();
    return url;
  }

  std::vector<DataFile*> open_inputs(std::deque<DataFile>& files, ProgressBar& progress) {
    const ConvertParams& data = options_.data;
    std::vector<DataFile*> inputs;
    for (const std::string& path : files_of_one_data_set(paths_))
      inputs.push_back(&files.emplace_back(path, data.resources.memory, input_.reading(data.allow_loss, progress)));
    input_.load(std::vector<SnapshotFile*>(inputs.begin(), inputs.end()), data.allow_loss, data.resources);
    filters_.look_at(inputs, data.resources);
    return inputs;
  }

  void print(const RestoreReport& report, const ServerUrl& url, bool is_finished) const {
    File sink = File::standard_output();
    Output out(sink);
    if (json_) {
      write_restore_json(out, report, options_, is_finished);
    } else {
      out.write(restore_text(report, options_, url, is_finished));
    }
    out.flush();
  }

  std::vector<std::string> paths_;
  bool json_ = false;
  RestoreOptions options_;
  FilterChoice filters_{options_.data.filter};
  InputChoice input_;
};

}  // namespace

std::unique_ptr<Command> make_restore_command() { return std::make_unique<RestoreCommand>(); }

}  // namespace rdbkit
