#include "base/display.hpp"
#include "base/fail.hpp"
#include "convert/list_commands.hpp"
#include "edit_options.hpp"
#include "filter_options.hpp"
#include "input_options.hpp"
#include "io/output_file.hpp"
#include "jobs/edits.hpp"
#include "jobs/filters.hpp"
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
    arguments.describe("dump", "Show the keys and values, for people to read",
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
    declare_inputs(arguments, input_);
    declare_filters(arguments, filter_);
    declare_edits(arguments, edit_);
    declare_resources(arguments, run_);
  }

  ExitStatus run() override {
    const ProgressBar progress(run_, true);
    Inputs inputs({path_}, input_, run_, user_messages());
    Filters filters(filter_, options_.filter, inputs.names(), user_warnings());
    options_.edits = edits_from(edit_, filter_);
    inputs.needs_save_time = edit_.shift_expiry_by_age;
    check_options_apply(inputs, filters);
    options_.palette = palette_of(Stream::output);
    options_.threads = inputs.resources().threads;
    ReadingOptions reading = inputs.reading(true);
    reading.mends_manifest |= wants_list();
    DataFile input(inputs.names().front(), inputs.resources().memory, reading);
    OutputFile out("-", {.inputs = input.sources()});
    if (wants_list()) return list(inputs, input, out);
    if (!wants_layout()) inputs.load(input, true);
    ProgressBar::erase();
    options_.wrapping = input.wrapping();
    options_.query = filters.query();
    options_.warnings = &user_warnings();
    if (wants_layout()) {
      dump_layout(input, out, options_, at_);
    } else {
      filters.look_at(std::array{&input}, inputs.resources());
      show_keys(input, out);
    }
    if (!options_.most_keys) filters.warn_of_what_matched_nothing();
    if (edit_.mask) tell_of_unmasked_words(options_.edits.clear_words->used());
    return ExitStatus::done;
  }

 private:
  bool wants_list() const { return lists_commands_ || !commands_.empty(); }
  bool wants_layout() const { return layout_ || at_; }

  void check_options_apply(const Inputs& inputs, const Filters& filters) const {
    if ((wants_layout() || wants_list()) &&
        (filters.needs_more_than_names() || options_.most_keys || !options_.edits.changes_nothing())) {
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

  void show_keys(DataFile& input, Sink& out) {
    if (!options_.full) options_.columns = columns_of(Stream::output);
    LineWrapper wrapped(out, options_.columns.value_or(usual_columns));
    dump(input, options_.columns ? wrapped : out, options_, user_messages().loss_callback(true));
  }

  ExitStatus list(const Inputs& inputs, DataFile& input, Sink& out) const {
    const Filter& filter = options_.filter;
    if (!filter.types.empty() || filter.drop_expired || filter.drop_functions || !filter.dropped_modules.empty())
      fail(ErrorCode::bad_argument, "commands can be chosen only by --command, --db and the names of keys");
    if (!input.is_aof())
      fail_in({.file = input.name()}, ErrorCode::bad_argument, "--commands is for an AOF, and this is none");
    inputs.check_options_apply(std::array<SnapshotFile*, 1>{&input});
    inputs.warn_if_part(input);
    inputs.warn_of_mends(input);
    list_commands(input, out, {inputs.aof(), commands_, filter, json_, options_.full, options_.palette},
                  user_warnings());
    return ExitStatus::done;
  }

  std::string path_;
  bool lists_commands_ = false;
  std::vector<std::string> commands_;
  bool json_ = false;
  bool layout_ = false;
  std::optional<std::uint64_t> at_;
  DumpOptions options_;
  InputOptions input_;
  FilterOptions filter_;
  EditOptions edit_;
  RunOptions run_;
};

}  // namespace

std::unique_ptr<Command> make_dump_command() { return std::make_unique<DumpCommand>(); }

}  // namespace rdbkit
