#include "base/display.hpp"
#include "base/fail.hpp"
#include "command_runner.hpp"
#include "convert/convert.hpp"
#include "help.hpp"
#include "input_options.hpp"
#include "jobs/destination.hpp"
#include "jobs/inputs.hpp"
#include "jobs/output_names.hpp"
#include "keyspace/store/save.hpp"
#include "options.hpp"
#include "prompt.hpp"
#include "terminal.hpp"

namespace rdbkit {
namespace {

class ExecCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("exec", "Run Redis commands on a file, with no server; exit 1 if one fails",
                       "  rdbkit exec dump.rdb -c 'ZREVRANK leaderboard ann'\n"
                       "  rdbkit exec dump.rdb -c 'DEL poisoned' -o clean.rdb\n"
                       "  rdbkit exec -o fixture.rdb --target redis-6.2 --quiet < commands.txt\n"
                       "  rdbkit exec dump.rdb -c 'GET page:home' --raw\n"
                       "\nCommands:\n" +
                           word_list(command_names()));
    arguments.optional_operand(
        "FILE", path_,
        "A snapshot, a folder, an AOF, JSON or a URL, which is never changed (default: start empty)");
    arguments.repeatable("-c,--command", "COMMAND", "Run this, and not standard input or a prompt (repeatable)",
                         [&](const std::string& line) { commands_.push_back(parse_command_line(line)); });
    declare_output(arguments, output_.path, output_.replace,
                   "Save the result here; with -, replies go to standard error");
    arguments.flag("--keep-going", keeps_going_, "Save the result even if a command fails");
    declare_target(arguments, request_.target, "The release to act as and write for", "the file's own");
    declare_allow_loss(arguments, request_.allow_loss);
    declare_settings(arguments, request_.settings);
    arguments.option("--now", "TIME",
                     "Stop the clock at Unix milliseconds, 2026-12-21T08:00:00Z or now (default: the save time)",
                     [&](const std::string& time) { options_.now = parse_time(time); });
    arguments.offer({"now"});
    arguments.flag("--json", json_, "Reply as JSON, one line for each command");
    arguments.flag("--raw", raw_, "Reply as `redis-cli --raw` does: a line for each string, with no quotes");
    arguments.flag("-q,--quiet", quiet_, "Print no replies, and tell only of the commands that fail");
    declare_inputs(arguments, request_.input);
    declare_resources(arguments, request_.run);
  }

  ExitStatus run() override {
    check_usage();
    const ProgressBar progress(request_.run);
    if (path_) request_.paths = {*path_};
    Inputs inputs(request_, user_messages());
    options_.target = inputs.params().target;
    options_.settings = inputs.params().settings;
    options_.memory = inputs.resources().memory;
    options_.may_be_saved = !output_.path.empty() || has_prompt();
    if (!output_.path.empty()) Destination::check_early(output_, OutputFormat::rdb, nullptr, inputs.statuses());

    const OpenFiles files = inputs.open(Inputs::Folders::joined);
    DataFile* const input = path_ ? files.all.front() : nullptr;
    sources_ = files.sources();
    for (const struct stat& script : statuses_of({"-"})) {
      if (commands_.empty() && !S_ISCHR(script.st_mode)) sources_.push_back(script);  // Commands hold data too.
    }
    check_standard_output_is_no_input(sources_);
    std::optional<OutputFile> out;
    if (!output_.path.empty()) refuse_terminal(out.emplace(output_.path, output_.for_inputs(sources_)));
    if (input != nullptr && input->is_json()) turn_into_snapshot(*input, inputs.params());

    SnapshotStore store(input, options_);
    const bool is_piped = out && out->is_standard_output();
    const Outcome outcome = run_commands(store, is_piped, path_ ? inputs.name_of(*path_) : "");
    // At the prompt, the user has seen each reply.
    if (out && outcome != Outcome::done && !keeps_going_ && !has_prompt()) {
      tell_user(
          fmt::format("{}: nothing was saved, since a command went wrong; to save all the same, add --keep-going",
                      output_.path));
      return ExitStatus::answer_is_no;
    }
    if (out) {
      save_to(*out, output_.path, store);
    } else if (store.has_changed() && !has_prompt()) {
      tell_user(fmt::format("warning: nothing was saved{}; to keep the changes, add -o OUT",
                            path_ && is_url(*path_) ? ", and the server is unchanged" : ""));
    }
    return outcome == Outcome::failed ? ExitStatus::answer_is_no : ExitStatus::done;
  }

 private:
  // A command that slipped was run, but can hardly have been meant.
  enum class Outcome : std::uint8_t { done, slipped, failed };

  void check_usage() const {
    if (path_ == "-" && commands_.empty())
      fail(ErrorCode::bad_argument, "with FILE on standard input, give the commands with -c");
    if (std::ranges::count(std::array{json_, raw_, quiet_}, true) > 1)
      fail(ErrorCode::bad_argument, "give only one of --json, --raw and --quiet");
    refuse_name_of_other_format(output_.path);
  }

  bool has_prompt() const { return commands_.empty() && File::open("-").is_terminal(); }

  CommandRunner::Replies form_of_replies(const File& destination) const {
    using enum CommandRunner::Replies;
    if (raw_) return destination.is_terminal() ? raw_for_terminal : raw;
    return quiet_ ? none : json_ ? json : text;
  }

  Outcome run_commands(SnapshotStore& store, bool is_output_piped, const std::string& input_name) const {
    File destination = is_output_piped ? File::standard_error() : File::standard_output();
    ErasingSink replies(destination);
    CommandRunner runner(store, replies, form_of_replies(destination));
    if (has_prompt()) {
      ProgressBar::erase();
      run_prompt(runner, {input_name, output_.path, [&](const std::string& path) { save_as(path, store); }});
    } else if (commands_.empty()) {
      runner.run_standard_input();
    } else {
      runner.run(commands_, CommandRunner::Origin::options);
    }
    runner.tell_total_of_failures();
    const bool is_in_transaction = runner.session().transaction.has_value();
    if (is_in_transaction) tell_user("warning: MULTI has no EXEC, so the commands after it were not run");
    if (runner.has_failure() || is_in_transaction) return Outcome::failed;
    return runner.has_slip() ? Outcome::slipped : Outcome::done;
  }

  void save_as(const std::string& path, SnapshotStore& store) const {
    check_output_name(path);
    refuse_name_of_other_format(path);
    OutputFile out(path, output_.for_inputs(sources_));
    refuse_terminal(out);
    save_to(out, path, store);
  }

  void save_to(OutputFile& out, const std::string& path, SnapshotStore& store) const {
    const Release& release = store.rules()->release;
    if (format_of_name(path) == OutputFormat::aof && !release.has(Feature::aof_preambles))
      fail(ErrorCode::bad_argument,
           "{} cannot start on a snapshot as its AOF; save it as .rdb, and then use `rdbkit convert`",
           release.name);
    save(store, out, request_.allow_loss, user_messages().loss_callback(request_.allow_loss), user_warnings());
    out.commit();
    ProgressBar::erase();
  }

  void turn_into_snapshot(DataFile& json, ConvertParams params) const {
    File snapshot = File::temporary();
    params.format = OutputFormat::rdb;
    params.must_load = options_.may_be_saved;
    convert(std::array{&json}, snapshot, params);
    json.replace_by(std::move(snapshot));
  }

  std::optional<std::string> path_;
  std::vector<ScriptCommand> commands_;
  OutputChoice output_{.path = "", .warnings = &user_warnings()};
  bool keeps_going_ = false;
  bool json_ = false;
  bool raw_ = false;
  bool quiet_ = false;
  Store::Options options_;
  InputRequest request_;
  std::vector<struct stat> sources_;
};

}  // namespace

std::unique_ptr<Command> make_exec_command() { return std::make_unique<ExecCommand>(); }

}  // namespace rdbkit
