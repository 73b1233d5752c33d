#include "base/clock.hpp"
#include "base/display.hpp"
#include "base/fail.hpp"
#include "command_runner.hpp"
#include "convert/convert.hpp"
#include "keyspace/store/save.hpp"
#include "loss_printer.hpp"
#include "options.hpp"

namespace rdbkit {
namespace {

// Unix milliseconds, 2026-12-21, 2026-12-21T08:00:00Z or "now".
UnixMs parse_clock(const std::string& text) {
  if (text == "now") return present_time();
  if (const auto ms = parse_integer<UnixMs>(text); ms && *ms >= 0) {
    if (looks_like_seconds(*ms))
      fail(ErrorCode::bad_argument, "{0} looks like seconds; in milliseconds it is {0}000", text);
    return *ms;
  }
  for (const char* form : {"%Y-%m-%d", "%Y-%m-%dT%H:%M:%SZ"}) {
    std::tm date{};
    const char* end = ::strptime(text.c_str(), form, &date);
    const int day = date.tm_mday;  // timegm() would move 30 February on into March.
    if (end == nullptr || *end != '\0') continue;
    if (const UnixMs seconds = ::timegm(&date); seconds >= 0 && date.tm_mday == day) return seconds * 1000;
  }
  fail(ErrorCode::bad_argument, "{} is not Unix milliseconds, a time such as 2026-12-21T08:00:00Z, or now",
       in_quotes(text));
}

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
    arguments.optional_operand("FILE", path_, "A snapshot or JSON, which is never changed (default: start empty)");
    arguments.repeatable("-c,--command", "COMMAND", "Run this, and not standard input or a prompt (repeatable)",
                         [&](const std::string& line) { commands_.push_back(parse_command_line(line)); });
    declare_output(arguments, output_, "Save the result here; with -, replies go to standard error");
    declare_target(arguments, options_.target, "The release to act as and write for", "the file's own");
    declare_allow_loss(arguments, allow_loss_);
    declare_settings(arguments, options_.settings);
    arguments.option("--now", "TIME",
                     "Stop the clock at Unix milliseconds, 2026-12-21T08:00:00Z or now (default: the save time)",
                     [&](const std::string& time) { options_.now = parse_clock(time); });
    arguments.flag("--json", json_, "Reply as JSON, one line for each command");
    declare_try_newer(arguments, try_newer_);
    declare_resources(arguments, resources_);
  }

  ExitStatus run() override {
    if (path_ == "-" && commands_.empty())
      fail(ErrorCode::bad_argument, "with FILE on standard input, give the commands with -c");
    refuse_name_of_other_format(output_.path);
    ProgressBar progress(false);
    std::optional<DataFile> input;
    std::vector<struct stat> sources;
    if (path_) {
      sources =
          input.emplace(*path_, resources_.memory, reading_options(allow_loss_, try_newer_, progress)).sources();
    }
    for (const struct stat& script : statuses_of({"-"})) {
      if (commands_.empty() && !S_ISCHR(script.st_mode)) sources.push_back(script);  // Commands hold data too.
    }
    check_standard_output_is_no_input(sources);
    std::optional<OutputFile> out;
    if (!output_.path.empty()) refuse_terminal(out.emplace(output_.path, output_.for_inputs(sources)));
    if (input && input->is_json()) turn_into_snapshot(*input, progress);

    options_.memory = resources_.memory;
    Store store(input ? &*input : nullptr, options_);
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

    if (out) {
      save(store, *out, allow_loss_, loss_printer(allow_loss_, progress), user_warnings());
      out->commit();
    } else if (store.has_changed()) {
      tell_user("warning: nothing was saved; to keep the changes, add -o OUT");
    }
    return runner.has_failure() ? ExitStatus::answer_is_no : ExitStatus::done;
  }

 private:
  void turn_into_snapshot(DataFile& json, ProgressBar& progress) const {
    File snapshot = File::temporary();
    const ConvertOptions options{.format = OutputFormat::rdb,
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
  bool try_newer_ = false;
};

}  // namespace

std::unique_ptr<Command> make_exec_command() { return std::make_unique<ExecCommand>(); }

}  // namespace rdbkit
