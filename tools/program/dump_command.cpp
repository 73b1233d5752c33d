#include "base/fail.hpp"
#include "loss_printer.hpp"
#include "options.hpp"
#include "terminal.hpp"
#include "text/layout.hpp"

namespace rdbkit {
namespace {

// Decimal as in our messages, or with 0x as in a hex editor.
std::uint64_t parse_offset(const std::string& text) {
  std::uint64_t offset = 0;
  const char* end = text.data() + text.size();
  const bool is_hex = text.size() > 2 && text.size() <= 18 && text.starts_with("0x") &&
                      std::from_chars(&text[2], end, offset, 16).ptr == end;
  return is_hex ? offset : parse_count(text);
}

class DumpCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.describe("dump", "Show what a snapshot holds, for people to read",
                       "  rdbkit dump dump.rdb\n"
                       "  rdbkit dump dump.rdb --key 'user:*' --type hash --full\n"
                       "  rdbkit dump dump.rdb --layout --at 4107");
    arguments.operand("FILE", path_, "A snapshot or JSON, or - for standard input");
    arguments.flag("--full", options_.full, "Show all of each value, and not just a preview");
    arguments.flag("--layout", layout_, "Show offset, bytes and meaning of each field, down into packed values");
    arguments.option("--at", "OFFSET", "Show the layout of the one record that holds this byte",
                     [&](const std::string& offset) { at_ = parse_offset(offset); });
    declare_try_newer(arguments, try_newer_);
    declare_filters(arguments, options_.filter);
    declare_resources(arguments, resources_);
  }

  ExitStatus run() override {
    if ((layout_ || at_) && options_.filter.min_size > 0) {
      fail(ErrorCode::bad_argument,
           "--min-size cannot go with --layout or --at; find the keys first, and give them as --key");
    }
    options_.palette = output_palette();
    options_.threads = resources_.threads;
    ProgressBar progress(true);
    DataFile input(path_, resources_.memory, reading_options(true, try_newer_, progress));
    options_.wrapping = input.wrapping();
    OutputFile out("-", {.inputs = input.sources()});
    FilterMatches matches(options_.filter);
    if (layout_ || at_) {
      dump_layout(input, out, options_, at_);
    } else {
      dump(input, out, options_);
    }
    matches.warn(user_warnings());
    return ExitStatus::done;
  }

 private:
  std::string path_;
  bool layout_ = false;
  std::optional<std::uint64_t> at_;
  DumpOptions options_;
  Resources resources_;
  bool try_newer_ = false;
};

}  // namespace

std::unique_ptr<Command> make_dump_command() { return std::make_unique<DumpCommand>(); }

}  // namespace rdbkit
