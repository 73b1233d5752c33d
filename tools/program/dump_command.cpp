#include "base/display.hpp"
#include "base/fail.hpp"
#include "convert/list_commands.hpp"
#include "edits.hpp"
#include "inputs.hpp"
#include "loss_printer.hpp"
#include "options.hpp"
#include "terminal.hpp"
#include "text/layout.hpp"

namespace rdbkit {
namespace {

class DumpCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("dump", "Show what a snapshot holds, for people to read",
                       "  rdbkit dump dump.rdb\n"
                       "  rdbkit dump dump.rdb --key 'user:*' --type hash --full\n"
                       "  rdbkit dump dump.rdb --layout --at 4107\n"
                       "  rdbkit dump appendonlydir --commands --key user:42");
    arguments.operand("FILE", path_, "A snapshot, an AOF, JSON or a URL, or - for standard input");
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
    input_.declare_try_newer(arguments);
    input_.declare_sources(arguments);
    filters_.declare(arguments);
    declare_edits(arguments, options_.edits);
    declare_resources(arguments, resources_);
  }

  ExitStatus run() override {
    input_.take_operands({&path_}, resources_);
    filters_.complete({path_});
    complete_edits(options_.edits, filters_, input_);
    const bool shows_bytes = layout_ || at_ || lists_commands_ || !commands_.empty();
    if (shows_bytes &&
        (filters_.needs_more_than_names() || options_.most_keys || !options_.edits.changes_nothing())) {
      fail(ErrorCode::bad_argument,
           "--min-size, --value, --expiry, --per-pattern, --limit and the edits cannot go with --layout, --at or "
           "--commands; find the keys first, and give them as --key");
    }
    const bool wants_list = lists_commands_ || !commands_.empty();
    if (json_ && !wants_list)
      fail(ErrorCode::bad_argument, "--json is for --commands; for keys as JSON, use `rdbkit convert`");
    if ((layout_ || at_) && (wants_list || input_.aof.leaves_out_commands()))
      fail(ErrorCode::bad_argument,
           "--layout and --at show the bytes of a snapshot, and none of an AOF's commands");
    options_.palette = output_palette();
    options_.threads = resources_.threads;
    ProgressBar progress(true);
    ReadingOptions reading = input_.reading(true, progress);
    reading.mends_manifest |= wants_list;
    DataFile input(path_, resources_.memory, reading);
    OutputFile out("-", {.inputs = input.sources()});
    if (wants_list) return list(input, out);
    if (!layout_ && !at_) input_.load(input, true, resources_);
    progress.erase();
    options_.wrapping = input.wrapping();
    options_.query = filters_.query();
    options_.warnings = &user_warnings();
    if (layout_ || at_) {
      dump_layout(input, out, options_, at_);
    } else {
      filters_.look_at(std::array{&input}, resources_);
      dump(input, out, options_, loss_printer(true, progress));
    }
    if (!options_.most_keys) filters_.warn_of_what_matched_nothing();
    tell_of_edits(options_.edits);
    return ExitStatus::done;
  }

 private:
  ExitStatus list(DataFile& input, Sink& out) const {
    const Filter& filter = options_.filter;
    if (!filter.types.empty() || filter.drop_expired || filter.drop_functions || !filter.dropped_modules.empty())
      fail(ErrorCode::bad_argument, "commands can be chosen only by --command, --db and the names of keys");
    if (!input.is_aof())
      fail_in({.file = input.name()}, ErrorCode::bad_argument, "--commands is for an AOF, and this is none");
    input_.check_options_apply(std::array<SnapshotFile*, 1>{&input});
    InputChoice::warn_if_part(input);
    InputChoice::warn_of_mends(input);
    list_commands(input, out, {input_.aof, commands_, filter, json_, options_.full, options_.palette},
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
  FilterChoice filters_{options_.filter};
  Resources resources_;
  InputChoice input_;
};

}  // namespace

std::unique_ptr<Command> make_dump_command() { return std::make_unique<DumpCommand>(); }

}  // namespace rdbkit
