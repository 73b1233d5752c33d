#include "convert/data_file.hpp"
#include "options.hpp"
#include "terminal.hpp"
#include "text/dump.hpp"

namespace rdbkit {
namespace {

class DumpCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("dump", "Show what a snapshot holds, for people to read",
                       "  rdbkit dump dump.rdb\n"
                       "  rdbkit dump dump.rdb --key 'user:*' --type hash --full");
    arguments.operand("FILE", path_, "A snapshot or JSON, or - for standard input");
    arguments.flag("--full", options_.full, "Show all of each value, and not just a preview");
    declare_filters(arguments, options_.filter);
    declare_resources(arguments, resources_);
  }

  ExitStatus run() override {
    options_.palette = output_palette();
    options_.threads = resources_.threads;
    ProgressBar progress(true);
    DataFile input(path_, resources_.memory_limit, progress.callback());
    OutputFile out("-", {.inputs = {&input.file().status(), 1}});
    dump(*input.read(), out, options_);
    return ExitStatus::done;
  }

 private:
  std::string path_;
  DumpOptions options_;
  Resources resources_;
};

}  // namespace

std::unique_ptr<Command> make_dump_command() { return std::make_unique<DumpCommand>(); }

}  // namespace rdbkit
