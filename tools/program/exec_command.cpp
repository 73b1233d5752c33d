#include "base/display.hpp"
#include "base/fail.hpp"
#include "command_runner.hpp"
#include "convert/convert.hpp"
#include "destination.hpp"
#include "inputs.hpp"
#include "keyspace/store/save.hpp"
#include "loss_printer.hpp"
#include "options.hpp"

namespace rdbkit {
namespace {

std::string command_list() {
  std::string text = "\n\nCommands:\n ";
  for (const std::string& name : command_names()) {
    if (text.size() - text.rfind('\n') + name.size() >= 100) text += "\n ";
    text += " " + name;
  }
  return text;
}

class ExecCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("exec", "Run Redis commands on a snapshot, with no server; exit 1 if one fails",
                       "  rdbkit exec dump.rdb -c 'ZREVRANK leaderboard ann'\n"
                       "  rdbkit exec dump.rdb -c 'DEL poisoned' -o clean.rdb\n"
                       "  rdbkit exec -o fixture.rdb --target redis-6.2 < commands.txt" +
                           command_list());
    arguments.optional_operand("FILE", path_,
                               "A snapshot, an AOF, JSON or a URL, which is never changed (default: start empty)");
    arguments.repeatable("-c,--command", "COMMAND", "Run this, and not standard input or a prompt (repeatable)",
                         [&](const std::string& line) { commands_.push_back(parse_command_line(line)); });
    declare_output(arguments, output_, "Save the result here; with -, replies go to standard error");
    declare_target(arguments, options_.target, "The release to act as and write for", "the file's own");
    declare_allow_loss(arguments, allow_loss_);
    declare_settings(arguments, options_.settings);
    arguments.option("--now", "TIME",
                     "Stop the clock at Unix milliseconds, 2026-12-21T08:00:00Z or now (default: the save time)",
                     [&](const std::string& time) { options_.now = parse_time(time); });
    arguments.flag("--json", json_, "Reply as JSON, one line for each command");
    input_.declare_try_newer(arguments);
    input_.declare_sources(arguments);
    declare_resources(arguments, resources_);
  }

  ExitStatus run() override {
    if (path_) input_.take_operands({&*path_}, resources_);
    if (path_ == "-" && commands_.empty())
      fail(ErrorCode::bad_argument, "with FILE on standard input, give the commands with -c");
    refuse_name_of_other_format(output_.path);
    if (input_.servers.has_urls() && !output_.path.empty())
      Destination::check_early(output_, OutputFormat::rdb, nullptr);
    ProgressBar progress(false);
    std::optional<DataFile> input;
    std::vector<struct stat> sources;
    if (path_) {
      sources = input.emplace(*path_, resources_.memory, input_.reading(allow_loss_, progress)).sources();
    }
    for (const struct stat& script : statuses_of({"-"})) {
      if (commands_.empty() && !S_ISCHR(script.st_mode)) sources.push_back(script);  // Commands hold data too.
    }
    check_standard_output_is_no_input(sources);
    std::optional<OutputFile> out;
    if (!output_.path.empty()) refuse_terminal(out.emplace(output_.path, output_.for_inputs(sources)));
    if (input) {
      input_.load(*input, allow_loss_, resources_);
    } else {
      input_.check_options_apply({});
    }
    if (input && input->is_json()) turn_into_snapshot(*input, progress);

    options_.memory = resources_.memory;
    SnapshotStore store(input ? &*input : nullptr, options_);
    File destination = out && out->is_standard_output() ? File::standard_error() : File::standard_output();
    ErasingSink replies(destination, progress);
    CommandRunner runner(store, replies, json_);
    if (!commands_.empty()) {
      runner.run(commands_);
    } else {
      if (File::open("-").is_terminal()) {
        runner.run_prompt();
      } else {
        runner.run_standard_input();
      }
    }

    if (runner.is_in_transaction()) tell_user("warning: MULTI has no EXEC, so the commands after it were not run");

    if (out && format_of_name(output_.path) == OutputFormat::aof &&
        !store.rules()->release.has(Feature::aof_preambles))
      fail(ErrorCode::bad_argument,
           "{} cannot start on a snapshot as its AOF; save it as .rdb, and then use `rdbkit convert`",
           store.rules()->release.name);
    if (out) {
      save(store, *out, allow_loss_, loss_printer(allow_loss_, progress), user_warnings());
      out->commit();
    } else if (store.has_changed()) {
      tell_user(fmt::format("warning: nothing was saved{}; to keep the changes, add -o OUT",
                            input_.servers.has_urls() ? ", and the server is unchanged" : ""));
    }
    return runner.has_failure() || runner.is_in_transaction() ? ExitStatus::answer_is_no : ExitStatus::done;
  }

 private:
  void turn_into_snapshot(DataFile& json, ProgressBar& progress) const {
    File snapshot = File::temporary();
    const ConvertParams options{.format = OutputFormat::rdb,
                                 .target = options_.target,
                                 .settings = options_.settings,
                                 .allow_loss = allow_loss_,
                                 .must_load = !output_.path.empty(),
                                 .resources = resources_,
                                 .warnings = &user_warnings()};
    convert(std::array{&json}, snapshot, options, loss_printer(allow_loss_, progress));
    json.replace_by(std::move(snapshot));
  }

  std::optional<std::string> path_;
  std::vector<ScriptCommand> commands_;
  OutputChoice output_{.path = ""};
  bool allow_loss_ = false;
  bool json_ = false;
  Store::Options options_;
  Resources resources_;
  InputChoice input_;
};

}  // namespace

std::unique_ptr<Command> make_exec_command() { return std::make_unique<ExecCommand>(); }

}  // namespace rdbkit
