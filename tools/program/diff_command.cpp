#include <rdbkit/diff.hpp>

#include "edit_options.hpp"
#include "filter_options.hpp"
#include "input_options.hpp"
#include "options.hpp"
#include "terminal.hpp"

namespace rdbkit {
namespace {

class DiffCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("diff", "Compare two sets of data by content; exit 1 if they differ",
                       "  rdbkit diff monday.rdb tuesday.rdb\n"
                       "  rdbkit diff dump.rdb expected.jsonl --ignore-expiry --summary\n"
                       "  rdbkit diff old.rdb new.rdb --patch | redis-cli --pipe");
    arguments.operand("OLD", before_, "A snapshot, a folder, an AOF, JSON or a URL, or - for standard input");
    arguments.operand("NEW", after_, "The same");
    arguments.flag("--full", options_.full, "Show every change of a key, and whole values");
    arguments.flag("--summary", options_.summary, "Show only the totals");
    arguments.flag("--json", options_.json, "Report as JSON, one line for each difference");
    arguments.flag("--patch", options_.patch, "Write the commands that turn a server holding OLD into NEW");
    declare_target(arguments, options_.target, "The release that a patch is for", "the one that wrote OLD");
    declare_allow_loss(arguments, options_.allow_loss);
    declare_settings(arguments, options_.settings);
    arguments.flag("--ignore-expiry", options_.ignore_expiry, "Do not compare the expiries of keys and fields");
    arguments.option("--expiry-tolerance", "MS", "Take expiries this close to each other as the same",
                     [&](const std::string& ms) { options_.expiry_tolerance_ms = parse_count(ms); });
    declare_inputs(arguments, options_.input);
    declare_filters(arguments, options_.filter);
    declare_resources(arguments, options_.run);
  }

  ExitStatus run() override {
    take_seed_from_environment(options_.filter);
    const ProgressBar progress(options_.run);
    options_.output = "-";
    options_.color = has_colour(Stream::output);
    options_.most_listed = 0;
    return diff(before_, after_, options_).equal() ? ExitStatus::done : ExitStatus::answer_is_no;
  }

 private:
  std::string before_;
  std::string after_;
  DiffOptions options_;
};

}  // namespace

std::unique_ptr<Command> make_diff_command() { return std::make_unique<DiffCommand>(); }

}  // namespace rdbkit
