#include "tools/jobs/exec.hpp"

#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/keyspace/store/save.hpp"
#include "tools/jobs/destination.hpp"
#include "tools/jobs/output_names.hpp"

namespace rdbkit {
namespace {

class ExecJob {
 public:
  explicit ExecJob(const ExecRequest& request) : request_(request) {}

  ExecResult run(Sink& replies) {
    check_usage();
    const OpenFiles files = inputs_.open(Inputs::Folders::joined);
    DataFile* const input = files.all.empty() ? nullptr : files.all.front();
    note_sources(files);
    std::optional<OutputFile> out;
    if (request_.output) open_output(out, *request_.output);
    if (input != nullptr && input->is_json()) turn_into_snapshot(*input);

    SnapshotStore store(input, store_options());
    CommandRunner runner(store, replies, request_.replies, messages_);
    run_commands(runner, store);
    const bool has_failed = runner.has_failure() || runner.session().transaction.has_value();
    // At the prompt, the user has seen each reply.
    const bool may_save = request_.keep_going || request_.prompt || (!has_failed && !runner.has_slip());
    if (out && may_save) {
      save_to(*out, *request_.output, store);
    } else if (out) {
      messages_.note(printable(*request_.output) +
                     ": nothing was saved, since a command went wrong; to save all the same, add --keep-going");
    } else if (store.has_changed() && !request_.prompt) {
      const bool is_of_server = input != nullptr && is_url(request_.paths.front());
      messages_.warnings().add(
          {is_of_server ? "nothing was saved, and the server is unchanged" : "nothing was saved",
           "to keep the changes, add -o OUT"});
    }
    messages_.warnings().report();
    return {.is_done = !has_failed && (!out || may_save)};
  }

 private:
  bool may_be_saved() const { return request_.output || request_.prompt; }
  OutputChoice choice_of(const std::string& path) {
    return {.path = path, .replace = request_.replace, .warnings = &messages_.warnings()};
  }

  void check_usage() {
    if (request_.paths == std::vector<std::string>{"-"} && request_.commands.empty())
      fail(ErrorCode::bad_argument, "with FILE on standard input, give the commands with -c");
    if (!request_.output) return;
    snapshot_format_of_name(*request_.output);
    Destination::check_early(choice_of(*request_.output), OutputFormat::rdb, nullptr, inputs_.statuses());
  }

  void note_sources(const OpenFiles& files) {
    sources_ = files.sources();
    for (const struct stat& script : statuses_of({"-"})) {
      if (request_.commands.empty() && !S_ISCHR(script.st_mode))
        sources_.push_back(script);  // Commands hold data too.
    }
    check_standard_output_is_no_input(sources_);
  }

  Store::Options store_options() const {
    Store::Options options;
    options.target = inputs_.params().target;
    options.settings = inputs_.params().settings;
    options.memory = inputs_.resources().memory;
    options.now = request_.now;
    options.may_be_saved = may_be_saved();
    return options;
  }

  void turn_into_snapshot(DataFile& json) {
    ConvertParams params = inputs_.params();
    params.format = OutputFormat::rdb;
    params.must_load = may_be_saved();
    File snapshot = File::temporary();
    convert(std::array{&json}, snapshot, params);
    json.replace_by(std::move(snapshot));
  }

  void run_commands(CommandRunner& runner, SnapshotStore& store) {
    const auto save_as = [&](const std::string& path) {
      std::optional<OutputFile> out;
      save_to(open_output(out, path), path, store);
      messages_.warnings().report();
    };
    if (request_.prompt) {
      const std::string input_name = request_.paths.empty() ? "" : inputs_.name_of(request_.paths.front());
      request_.prompt(runner, {input_name, request_.output.value_or(""), save_as});
    } else if (request_.commands.empty()) {
      runner.run_standard_input();
    } else {
      runner.run(request_.commands, CommandRunner::Origin::options);
    }
    runner.tell_total_of_failures();
    if (runner.session().transaction)
      messages_.warnings().add({"MULTI has no EXEC, so the commands after it were not run", ""});
  }

  OutputFile& open_output(std::optional<OutputFile>& out, const std::string& path) {
    check_output_name(path);
    snapshot_format_of_name(path);
    refuse_terminal(out.emplace(path, choice_of(path).for_inputs(sources_)));
    return *out;
  }

  void save_to(OutputFile& out, const std::string& path, SnapshotStore& store) {
    if (snapshot_format_of_name(path) == OutputFormat::aof) check_starts_on_preamble(store.rules()->release);
    save(store, out, request_.allow_loss, inputs_.params().on_loss, messages_.warnings());
    out.commit();
  }

  const ExecRequest& request_;
  Messages messages_{request_.run.on_message};
  Inputs inputs_{request_, messages_};
  std::vector<struct stat> sources_;
};

}  // namespace

ExecResult run_exec(const ExecRequest& request, Sink& replies) { return ExecJob(request).run(replies); }

}  // namespace rdbkit
