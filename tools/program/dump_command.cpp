#include "base/display.hpp"
#include "base/fail.hpp"
#include "convert/list_commands.hpp"
#include "edit_options.hpp"
#include "filter_options.hpp"
#include "input_options.hpp"
#include "io/output_file.hpp"
#include "jobs/inputs.hpp"
#include "options.hpp"
#include "terminal.hpp"
#include "text/layout.hpp"
#include "text/long_lines.hpp"

namespace rdbkit {
namespace {

class DumpCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("dump", "Show the keys and values; exit 1 if some could not be read",
                       "  rdbkit dump dump.rdb\n"
                       "  rdbkit dump dump.rdb --key 'user:*' --type hash --full\n"
                       "  rdbkit dump dump.rdb --layout --at 4107\n"
                       "  rdbkit dump appendonlydir --commands --key user:42");
    arguments.operand("FILE", path_, "A snapshot, a folder, an AOF, JSON or a URL, or - for standard input");
    arguments.flag("--full", options_.full, "Show all of each value, and not just a preview");
    arguments.option("--limit", "N", "Stop after so many keys",
                     [&](const std::string& count) { options_.most_keys = parse_count(count); });
    arguments.flag("--layout", layout_, "Show offset, bytes and meaning of each field, down into packed values");
    arguments.option("--at", "OFFSET", "Show the layout of the one record that holds this byte",
                     [&](const std::string& offset) { at_ = parse_offset(offset); });
    arguments.flag("--commands", lists_commands_, "List the commands of an AOF, with their offsets and times");
    arguments.repeatable("--command", "NAME", "List only these commands (repeatable)",
                         [&](const std::string& name) { commands_.push_back(lower_case(name)); });
    arguments.flag("--json", json_, "List the commands as JSON, one line for each");
    declare_allow_loss(arguments, request_.allow_loss);
    declare_settings(arguments, request_.settings);
    declare_inputs(arguments, request_.input);
    declare_filters(arguments, request_.filter);
    declare_edits(arguments, request_.edit);
    declare_resources(arguments, request_.run);
  }

  ExitStatus run() override {
    take_seed_from_environment(request_.filter, request_.edit);
    const ProgressBar progress(request_.run, true);
    request_.paths = {path_};
    if (wants_layout()) request_.allow_loss = true;  // It is about the bytes of one file.
    Inputs inputs(request_, user_messages());
    check_options_apply(inputs);
    check_standard_output_is_no_input(inputs.statuses());
    options_.palette = palette_of(Stream::output);
    if (wants_list()) {
      list(inputs);
    } else if (wants_layout()) {
      show_layout(inputs);
    } else {
      show_keys(inputs);
    }
    return inputs.losses().take_tolerated().empty() ? ExitStatus::done : ExitStatus::answer_is_no;
  }

 private:
  bool wants_list() const { return lists_commands_ || !commands_.empty(); }
  bool wants_layout() const { return layout_ || at_; }

  void check_options_apply(const Inputs& inputs) const {
    if ((wants_layout() || wants_list()) && (inputs.filters().needs_more_than_names() || options_.most_keys ||
                                             !inputs.params().edits.changes_nothing())) {
      fail(ErrorCode::bad_argument,
           "--min-size, --value, --expiry, --per-pattern, --limit and the edits cannot go with --layout, --at or "
           "--commands; find the keys first, and give them as --key");
    }
    if (json_ && !wants_list())
      fail(ErrorCode::bad_argument, "--json is for --commands; for keys as JSON, use `rdbkit convert`");
    if (wants_layout() && (wants_list() || inputs.aof().leaves_out_commands()))
      fail(ErrorCode::bad_argument,
           "--layout and --at show the bytes of a snapshot, and none of an AOF's commands");
  }

  void complete_options(const Inputs& inputs) {
    ProgressBar::erase();
    options_.filter = inputs.params().filter;
    options_.edits = inputs.params().edits;
    options_.resources = inputs.resources();
    options_.query = inputs.filters().query();
    options_.warnings = &user_warnings();
  }

  void show_layout(Inputs& inputs) {
    const std::unique_ptr<DataFile> input = inputs.open_as_stored(path_, inputs.reading());
    OutputFile out("-", {.inputs = input->sources()});
    complete_options(inputs);
    dump_layout(*input, out, options_, at_);
    inputs.check_matches();
  }

  void show_keys(Inputs& inputs) {
    const OpenFiles files = inputs.open(Inputs::Folders::file_by_file);
    OutputFile out("-", {.inputs = files.sources()});
    complete_options(inputs);
    if (!options_.full) options_.columns = columns_of(Stream::output);
    LineWrapper wrapped(out, options_.columns.value_or(usual_columns));
    const std::vector<SnapshotFile*> snapshots(files.all.begin(), files.all.end());
    dump(snapshots, options_.columns ? static_cast<Sink&>(wrapped) : out, options_,
         user_messages().loss_callback(true));
    if (!options_.most_keys) inputs.check_matches();
    const ClearWords& words = *options_.edits.clear_words;
    if (request_.edit.mask) tell_of_masked_words(words.used(), words.frequent_masked);
  }

  void list(Inputs& inputs) const {
    const Filter& filter = inputs.params().filter;
    if (!filter.types.empty() || filter.drop_expired || filter.drop_functions || !filter.dropped_modules.empty())
      fail(ErrorCode::bad_argument, "commands can be chosen only by --command, --db and the names of keys");
    ReadingOptions reading = inputs.reading();
    reading.mends_manifest = true;
    const std::unique_ptr<DataFile> input = inputs.open_as_stored(path_, reading);
    if (!input->is_aof())
      fail_in({.file = input->name()}, ErrorCode::bad_argument, "--commands is for an AOF, and this is none");
    OutputFile out("-", {.inputs = input->sources()});
    list_commands(*input, out, {inputs.aof(), commands_, filter, json_, options_.full, options_.palette},
                  inputs.losses(), user_warnings());
  }

  std::string path_;
  bool lists_commands_ = false;
  std::vector<std::string> commands_;
  bool json_ = false;
  bool layout_ = false;
  std::optional<std::uint64_t> at_;
  DumpOptions options_;
  InputRequest request_{.purpose = Purpose::look};
};

}  // namespace

std::unique_ptr<Command> make_dump_command() { return std::make_unique<DumpCommand>(); }

}  // namespace rdbkit
